package report

import (
	"context"
	"encoding/json"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/lotka-sim/lotka/internal/study/bench"
	"github.com/lotka-sim/lotka/validate"
)

// standIns returns a request whose stages give these results, and the texts that it has saved.
func standIns(v *validate.Report, b *bench.Report, benchError error) (Request, *[]string) {
	var saved []string
	return Request{
		Validate: func(context.Context) (*validate.Report, error) { return v, nil },
		Bench:    func(context.Context) (*bench.Report, error) { return b, benchError },
		Save: func(r *Report) error {
			text, err := json.Marshal(r)
			saved = append(saved, r.String()+string(text))
			return err
		},
	}, &saved
}

func passing() *validate.Report {
	return &validate.Report{
		Verdict: validate.Pass, GPUChecked: true, Dispatches: []string{"fused", "split"}, Checks: []validate.Check{{Model: "toy", Verdict: validate.Pass}},
	}
}

func TestTheStatusTellsOfEveryStage(t *testing.T) {
	const refusal = "the driver refused a shader: /home/jane/cache: error"
	failing, unchecked, timed := passing(), passing(), &bench.Report{GPU: "card"}
	failing.Verdict, unchecked.GPUChecked = validate.Fail, false
	failing.Checks = append(failing.Checks, validate.Check{Model: "toy", Case: "bits", Name: "gpu", Verdict: validate.Fail, Note: refusal})
	for _, c := range []struct {
		validation *validate.Report
		speeds     *bench.Report
		benchError error
		status     Status
		want       string
	}{
		{passing(), timed, nil, Passed, "The GPU ran with `--dispatch` fused and split."},
		{failing, timed, nil, Failed, "- toy: bits: gpu: FAIL. the driver refused a shader: [path]: error"},
		{unchecked, timed, nil, Failed, "- the GPU was not checked"},
		{passing(), &bench.Report{GPU: "card", Failures: []string{refusal}}, nil, Failed, "FAILED: the driver refused a shader"},
		{passing(), &bench.Report{}, nil, Failed, "- no lattice could be timed on the GPU"},
		{passing(), nil, errors.New(refusal), Failed, "- nothing was timed: the driver refused"},
	} {
		request, saved := standIns(c.validation, c.speeds, c.benchError)
		report, err := request.Run(t.Context())
		if err != nil || report.Status != c.status || (report.Err() == nil) != (c.status == Passed) {
			t.Fatalf("%s: got %+v, %v", c.want, report, err)
		}
		last := (*saved)[len(*saved)-1]
		if !strings.Contains(last, c.want) || strings.Contains(last, "**Passed") != (c.status == Passed) || strings.Contains(last, "## Speeds") != (c.speeds != nil) {
			t.Errorf("want %q in\n%s", c.want, last)
		}
		if slices.ContainsFunc(*saved, func(text string) bool { return strings.Contains(text, "jane") }) {
			t.Errorf("a path was saved: %q", *saved)
		}
	}
}

func TestAnInterruptedReportKeepsWhatItHas(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	request, saved := standIns(passing(), nil, nil)
	request.Bench = func(ctx context.Context) (*bench.Report, error) {
		cancel()
		return nil, ctx.Err()
	}
	if _, err := request.Run(ctx); !errors.Is(err, context.Canceled) || len(*saved) != 2 {
		t.Fatalf("got %v after %q", err, *saved)
	}
	for i, want := range []string{"**UNFINISHED.** The validation ", "**UNFINISHED.** The timing "} {
		if text := (*saved)[i]; !strings.Contains(text, want) || !strings.Contains(text, "- Driver: OpenGL 4") || strings.Contains(text, "## Validation") != (i == 1) {
			t.Errorf("want %q in\n%s", want, text)
		}
	}
}

func TestRedactor(t *testing.T) {
	clean := newRedactor([]string{"node7", "node7.example.org", "jane", "", "gpu", "name"})
	for text, want := range map[string]string{
		"mkdir /scratch/j doe/shaders: not allowed":                "mkdir [path]: not allowed",
		`C:\Users\Jane Doe\x.comp(12) : error`:                     `[path]) : error`,
		`open "~/a" or (../b), \\server\share`:                     `open "[path]" or ([path]), [path]`,
		"jane@node7.example.org, node7 node7, node70":              "[name]@[name], [name] [name], node70",
		`CUDA_VISIBLE_DEVICES="GPU-8932f937-d72c" hides 1`:         `CUDA_VISIBLE_DEVICES="[id]" hides 1`,
		"card 8932f937-d72c-4106-c12f-20bd9faed9f6":                "card [id]",
		"GeForce RTX 4090/PCIe/SSE2 on gpu, dt=1/32, 0:12(3) name": "GeForce RTX 4090/PCIe/SSE2 on gpu, dt=1/32, 0:12(3) [name]",
	} {
		if got := clean(text); got != want || clean(got) != got {
			t.Errorf("%s became %s, and then %s", text, got, clean(got))
		}
	}
}
