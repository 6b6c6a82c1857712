package sites

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/lotka-sim/lotka/validate/internal/harness"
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

func (d detection) run(t *testing.T, f fault) (harness.Check, *harness.Result) {
	t.Helper()
	cases := slices.DeleteFunc(Cases(), func(c harness.Case) bool { return c.Model != "lipowski" || !strings.Contains(c.Name, d.inCase) })
	if len(cases) != 1 {
		t.Fatalf("%d cases match", len(cases))
	}
	options := harness.Options{Seed: 1, Effort: d.effort, NoGPU: true, Open: openWithFault(f), OneRound: true}
	report, err := harness.Run(t.Context(), cases, options)
	if err != nil {
		t.Fatal(err)
	}
	i := slices.IndexFunc(report.Checks, func(c harness.Check) bool { return strings.HasPrefix(c.Name, d.check) })
	if i < 0 {
		t.Fatalf("no check %q in\n%+v", d.check, report.Checks)
	}
	t.Logf("%+v", report.Checks[i])
	return report.Checks[i], report
}

func TestStatisticsCatchPlantedFaults(t *testing.T) {
	for name, planted := range detections() {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			check, report := planted.run(t, planted.fault)
			beyond := math.Abs(check.Measured-check.Expected) - check.Margin
			if report.Verdict != harness.Fail || check.Verdict != harness.Fail || !(beyond > errorsToFail*check.Error) {
				t.Errorf("not caught:\n%+v", report.Checks)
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
			within := math.Abs(check.Measured-check.Expected) < check.Margin
			if report.Verdict == harness.Fail || !within {
				t.Errorf("got\n%+v", report.Checks)
			}
		})
	}
}
