package sitecases

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/lotka-sim/lotka/internal/validate"
)

// detection names a check of `lotka validate lipowski`. Less effort shortens its case, and leaves the margin.
type detection struct {
	inCase, check string
	effort        float64
}

// A case that runs alone shares its risk among few checks. Among hundreds, a failure lies this many
// standard errors beyond the margin.
const errorsToFail = 5.5

type plantedFault struct {
	fault
	detection
}

func detections() map[string]plantedFault {
	densities := detection{"steady state, 3D 24x24x24", "mean of predators", 0.11}
	births := detection{"master equation, 3D 32x32x32, r=0", "cpu", 0.75}
	order := detection{"convergence", "order of the error", 0.04}
	noise := detection{"independence, 3D 32x32x32", "sd x L^(d/2)", 0.08}
	waves := detection{"tiling", "density wave", 0.05}
	return map[string]plantedFault{
		"every site once a step":                 {everySiteOnce, densities},
		"r off by 1%":                            {wrongR, densities},
		"one attempt a visit":                    {oneAttempt, births},
		"tiles share their random bits":          {sharedBits, noise},
		"one attempt, by the order of the error": {oneAttempt, order},
		"one direction favoured":                 {favouredDirection, births},
		"breeding gives up on a taken site":      {blindBreeding, densities},
		"sweeps are not followed by mirrors":     {unmirrored, waves},
	}
}

func (d detection) run(t *testing.T, f fault) (validate.Check, *validate.Report) {
	t.Helper()
	cases, err := validate.Select(Cases(), "lipowski", d.inCase, false)
	if err != nil || len(cases) != 1 {
		t.Fatalf("%d cases match: %v", len(cases), err)
	}
	options := validate.Options{Seed: 1, Effort: d.effort, NoGPU: "the fault is planted in cpu", Open: planting(f), OneRound: true}
	report, err := validate.Run(t.Context(), cases, options)
	if err != nil {
		t.Fatal(err)
	}
	i := slices.IndexFunc(report.Checks, func(c validate.Check) bool { return strings.HasPrefix(c.Name, d.check) })
	if i < 0 {
		t.Fatalf("no check %q in\n%s", d.check, report)
	}
	t.Logf("%+v", report.Checks[i])
	return report.Checks[i], report
}

func TestStatisticsCatchPlantedFaults(t *testing.T) {
	for name, planted := range detections() {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			check, report := planted.run(t, planted.fault)
			beyond := math.Abs(float64(check.Measured-check.Expected)) - float64(check.Margin)
			if report.Verdict != validate.Fail || check.Verdict != validate.Fail || !(beyond > errorsToFail*float64(check.Error)) {
				t.Errorf("not caught:\n%s", report)
			}
		})
	}
}

// Without this, the failures above could be the test checkerboard's own, or come from the short runs.
func TestTheSameRunsFindNoFaultWhereThereIsNone(t *testing.T) {
	used := map[detection]bool{}
	for _, planted := range detections() {
		// A second-order error is too small for so short a run to give its order.
		if planted.inCase != "convergence" {
			used[planted.detection] = true
		}
	}
	for d := range used {
		t.Run(d.inCase, func(t *testing.T) {
			t.Parallel()
			check, report := d.run(t, noFault)
			within := math.Abs(float64(check.Measured-check.Expected)) < float64(check.Margin)
			if report.Verdict == validate.Fail || !within {
				t.Errorf("got\n%s", report)
			}
		})
	}
}
