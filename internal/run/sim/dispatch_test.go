package sim

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/output/folder"
	"github.com/lotka-sim/lotka/internal/run/choose"
)

// twoWays is an engine whose timing finds split faster.
type twoWays struct {
	lattice.Engine
	asked backend.Dispatch
}

func (e twoWays) Dispatch() (backend.Dispatch, string) {
	if e.asked == backend.Timed {
		return backend.Split, "dispatch was timed"
	}
	return e.asked, ""
}

// standInGPU runs on cpu, and has a choice of dispatch for Lipowski's model only.
func standInGPU(request backend.Request) (*backend.Plan, error) {
	request.Backend = backend.CPU
	plan, err := choose.Plan(request)
	if err != nil {
		return nil, err
	}
	outer := plan.Through(func() (lattice.Engine, error) {
		engine, err := plan.Open()
		if plan.Model.Name == "lipowski" {
			engine = twoWays{engine, plan.Dispatch}
		}
		return engine, err
	})
	outer.Backend = backend.GPU
	return outer, nil
}

func notesOnDispatch(notes *[]string) Hooks {
	return Hooks{Note: func(text string) {
		if strings.HasPrefix(text, "dispatch") {
			*notes = append(*notes, text)
		}
	}}
}

func TestTheRecordHasTheDispatchThatRan(t *testing.T) {
	for _, c := range []struct{ model, flags, want, note string }{
		{"lipowski", "backend=gpu", "split", "dispatch was timed"},
		{"lipowski", "backend=gpu dispatch=Fused", "fused", ""},
		{"gerami", "backend=gpu", "", ""},
		{"gerami", "backend=gpu dispatch=fused", "", "dispatch fused is not used: gerami has only one way to take a step"},
		{"lipowski", "backend=cpu dispatch=auto", "", ""},
		{"lipowski", "backend=cpu dispatch=split", "", "dispatch split is not used: it applies only to --backend gpu"},
	} {
		settings := settingsFor(t, c.model, "size=8x8 time=1 "+c.flags)
		if settings.Backend == backend.GPU {
			settings.Prepare = standInGPU
		}
		var notes []string
		dir := must(must(settings.Resolve()).Run(t.Context(), notesOnDispatch(&notes))).Dir
		member := strings.Contains(string(must(os.ReadFile(dir.Path(folder.RecordFile)))), `"dispatch"`)
		if got := must(dir.Record()).Dispatch; got != c.want || member != (c.want != "") || strings.Join(notes, "\n") != c.note {
			t.Errorf("%s %s: got %q with the notes %q", c.model, c.flags, got, notes)
		}
	}
}

func TestResumeDoesNotKeepTheDispatch(t *testing.T) {
	settings := settingsFor(t, "lipowski", "size=8x8 time=1 backend=gpu dispatch=fused")
	settings.Prepare = standInGPU
	var notes []string
	record := must(Resume(t.Context(), must(run(t.Context(), settings)).Dir, func(s *Settings) error {
		s.Prepare = standInGPU
		return s.Set("time", "2")
	}, notesOnDispatch(&notes))).Record
	if record.Dispatch != "split" || len(record.Earlier) != 1 || record.Earlier[0].Dispatch != "fused" || !slices.Equal(notes, []string{"dispatch was timed"}) {
		t.Errorf("got %+v after %+v, with the notes %q", record.Platform, record.Earlier, notes)
	}
}
