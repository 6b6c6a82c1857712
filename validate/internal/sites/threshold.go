package sites

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/lotka-sim/lotka/validate/internal/harness"
)

// threshold checks on which side of the contact process's transition a rate lies. It compares the
// density late in a run from a full lattice with the density at an eighth of those times. The
// ratio tends to 0 below the transition and to 1 above it, and at the transition it is 8^−δ.
type threshold struct {
	harness.System
	survives       bool
	time, replicas int
}

func (h threshold) run(t *harness.Trial) error {
	const samples, earlier = 128, 8
	// δ of directed percolation, by dimension.
	critical := math.Pow(earlier, -map[int]float64{1: 0.1595, 2: 0.4505}[len(h.Shape)])
	subject, err := t.Open(h.System, t.Fast())
	if err != nil {
		return err
	}
	var ratio harness.RunningMean
	meanDensity, interval := make([]harness.RunningMean, samples), float64(h.time)/samples
	for range t.Length(h.replicas) {
		if err := subject.Reset(t.Seed()); err != nil {
			return err
		}
		series, err := subject.Series(interval, samples)
		if err != nil {
			return err
		}
		density := series[0]
		ratio.Add(stat.Mean(density[samples/2:], nil) / stat.Mean(density[samples/2/earlier:samples/earlier], nil))
		for i, value := range density {
			meanDensity[i].Add(value)
		}
	}
	name, limit := "decays", 0.0
	if h.survives {
		name, limit = "survives", 1
	}
	// The margin stays a quarter of the way clear of the critical ratio.
	t.Equal(fmt.Sprintf("%s: late over early density (critical: %.2f)", name, critical),
		harness.Exact(limit), ratio.Mean(), 0.75*math.Abs(limit-critical))

	law, got := harness.Curve{Name: "critical power law"}, harness.Curve{Name: string(t.Fast())}
	for i, average := range meanDensity {
		fall := math.Pow(critical, math.Log(float64(i+1))/math.Log(earlier))
		law.Add(float64(i+1)*interval, harness.Exact(meanDensity[0].Mean().Value*fall))
		got.Add(float64(i+1)*interval, average.Mean())
	}
	t.Plot(harness.Overlay{Title: name, X: "t", Y: "density", LogX: true, LogY: true, Curves: []harness.Curve{law, got}})
	return nil
}
