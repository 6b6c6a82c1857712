package harness

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
)

func run(t *testing.T, options Options, runs ...func(*Trial) error) *Result {
	t.Helper()
	var cases []Case
	for i, run := range runs {
		cases = append(cases, Case{Model: "toy", Name: fmt.Sprint(i), Run: run})
	}
	report, err := Run(t.Context(), cases, options)
	if err != nil {
		t.Fatal(err)
	}
	return report
}

// noisy finds no difference, with an error that falls with the length as a real one does.
func noisy(errorsInMargin float64) func(*Trial) error {
	return func(t *Trial) error {
		t.Equal("x", Exact(0), Estimate{Error: 10 / math.Sqrt(float64(t.Length(100)))}, t.Margin(0, errorsInMargin))
		return nil
	}
}

func TestRoundsEffortAndTheNumberOfChecks(t *testing.T) {
	for name, c := range map[string]struct {
		options        Options
		margin         float64
		checks, rounds int
		want           Verdict
	}{
		"one check":              {Options{}, 2.5, 1, 1, Pass},
		"the same among many":    {Options{}, 2.5, 100, 2, Pass},
		"too short":              {Options{Effort: 0.1}, 2.5, 1, 2, Inconclusive},
		"full narrows as it may": {Options{Full: true}, 2.5, 1, 1, Pass},
		"full does narrow":       {Options{Full: true}, 1, 1, 2, Inconclusive},
		"effort does not":        {Options{Effort: 16}, 1, 1, 1, Pass},
	} {
		report := run(t, c.options, slices.Repeat([]func(*Trial) error{noisy(c.margin)}, c.checks)...)
		if report.Verdict != c.want || report.Checks[0].Round != c.rounds {
			t.Errorf("%s: %s in round %d, want %s in round %d", name, report.Verdict, report.Checks[0].Round, c.want, c.rounds)
		}
	}
}

func TestSeedsAreNeverShared(t *testing.T) {
	seen, draws := map[uint64]bool{}, 0
	draw := func(t *Trial) error {
		seen[t.Seed()], seen[t.Seed()], draws = true, true, draws+2
		t.Equal("forces a second round", Exact(0), Unknown(), 1)
		return nil
	}
	for seed := range uint64(3) {
		run(t, Options{Seed: seed, Threads: 1}, draw, draw)
	}
	if draws != 24 || len(seen) != draws {
		t.Errorf("%d different seeds in %d draws", len(seen), draws)
	}
}

func TestBrokenCaseFailsAndTheRestGoOn(t *testing.T) {
	report := run(t, Options{}, func(*Trial) error { return errors.New("the device is gone") }, noisy(7))
	if checks := report.Checks; report.Verdict != Fail || len(checks) != 2 || checks[0].Note != "the device is gone" || checks[1].Verdict != Pass {
		t.Errorf("got %+v", report)
	}
	if report.UsedGPU {
		t.Error("no case used the GPU, yet the result says so")
	}
}

func TestNoChecksAreNoPass(t *testing.T) {
	if report := run(t, Options{}); report.Verdict == Pass {
		t.Error("an empty validation passed")
	}
}

func smallLattice() System { return System{Model: "lipowski", Shape: lattice.Cube(2, 16)} }

func TestCancellationStopsALongCase(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	endless := func(t *Trial) error {
		subject, err := t.Open(smallLattice(), backend.Reference)
		if err != nil {
			return err
		}
		cancel()
		return subject.Advance(1e12)
	}
	if _, err := Run(ctx, []Case{{Run: endless}}, Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
