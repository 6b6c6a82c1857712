package sweep

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/run/choose"
)

// twoWays is an engine whose timing finds fused faster.
type twoWays struct {
	lattice.Engine
	asked backend.Dispatch
}

func (e twoWays) Dispatch() (backend.Dispatch, string) {
	if e.asked == backend.Timed {
		return backend.Fused, "timed"
	}
	return e.asked, ""
}

// onStandIn gives the sweep one worker, as if on another rank, which lists the ways that its engines are asked for.
func onStandIn(s *Sweep, refuses func(backend.Request) bool) *[]backend.Dispatch {
	var asked []backend.Dispatch
	prepare := func(request backend.Request) (*backend.Plan, error) {
		plan, err := choose.Plan(request)
		if err != nil {
			return nil, err
		}
		return plan.Through(func() (lattice.Engine, error) {
			if asked = append(asked, plan.Dispatch); refuses != nil && refuses(plan.Request) {
				return nil, errors.New("the driver refused a shader")
			}
			engine, err := plan.Open()
			return twoWays{engine, plan.Dispatch}, err
		}), nil
	}
	s.Workers = []Worker{func(ctx context.Context, task Task) (Result, error) {
		result, err := viaJSON(task).Run(ctx, prepare)
		return viaJSON(result), err
	}}
	return &asked
}

func TestAutoIsTimedOnceForEachLattice(t *testing.T) {
	s := small(t, "contact", 3, "size=16,20")
	var notes []string
	s.Note = func(text string) { notes = append(notes, text) }
	asked := onStandIn(&s, nil)
	must(s.Run(t.Context()))
	if got := fmt.Sprint(*asked); got != "[auto fused fused auto fused fused]" {
		t.Errorf("the engines were asked for %s", got)
	}
	if told := slices.DeleteFunc(notes, func(text string) bool { return text != "timed" }); len(told) != 1 {
		t.Errorf("the timing was told %d times", len(told))
	}
}

func TestAKeptWayThatFailsIsTimedAgain(t *testing.T) {
	s := small(t, "contact", 2, "lambda=2")
	asked := onStandIn(&s, func(r backend.Request) bool { return r.Dispatch == backend.Fused })
	must(s.Run(t.Context()))
	if got := fmt.Sprint(*asked); got != "[auto fused auto]" {
		t.Errorf("the engines were asked for %s", got)
	}
}

func TestASweepGoesOnWithAnotherDispatch(t *testing.T) {
	s := small(t, "contact", 0, "lambda=2")
	asked := onStandIn(&s, nil)
	for _, way := range []backend.Dispatch{backend.Split, backend.Fused, ""} {
		s.Settings.Dispatch, s.Replicas = way, s.Replicas+1
		must(s.Run(t.Context()))
	}
	if got := fmt.Sprint(*asked); got != "[split fused auto]" {
		t.Errorf("the engines were asked for %s", got)
	}
	must(0, filepath.WalkDir(s.Settings.Out, func(path string, _ os.DirEntry, err error) error {
		if text, _ := os.ReadFile(path); strings.Contains(string(text), "dispatch") || strings.Contains(string(text), "timed") {
			t.Errorf("%s depends on the dispatch", path)
		}
		return err
	}))
}
