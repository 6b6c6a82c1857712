package fields

import (
	"fmt"
	"math"
	"slices"

	"github.com/lotka-sim/lotka/validate/internal/harness"
)

// fixedPoint checks u = death/conversion and v = growth·(1 − u/capacity)/predation.
func fixedPoint(t *harness.Trial) error {
	return onEach(t, func(v variant) error {
		var parts []harness.Comparison
		for _, c := range []struct {
			label, capacity string
			point           fields
		}{{"(2, 2)", "0", uniform(2, 2)}, {"(2, 1.5) at capacity 8", "8", uniform(2, 1.5)}} {
			worst, err := v.errorAfter(experiment{dim: 3, set: map[string]string{"capacity": c.capacity}, start: c.point}, 2, c.point)
			if err != nil {
				return err
			}
			parts = append(parts, comparison(c.label, 0, worst, v.margin(1e-6, 1e-14)))
		}
		t.EqualAll(v.String()+": drift", parts)
		return nil
	})
}

// uniformOrbit checks that a uniform field keeps the first integral. A field that stood still would
// too, so it must also get to the far side of its orbit.
func uniformOrbit(t *harness.Trial) error {
	const (
		growth, predation, conversion, death = 1.2, 0.6, 0.4, 0.8
		dt, samples                          = 0.02, 400
		// The orbit through (1, 2) turns again at the other root of u − 2 ln u = 1.
		farthest = 3.5128624172523395
	)
	integral := func(u, v float64) float64 { return conversion*u - death*math.Log(u) + predation*v - growth*math.Log(v) }
	set := map[string]string{"growth": "1.2", "predation": "0.6", "conversion": "0.4", "death": "0.8"}
	return onEach(t, func(v variant) error {
		subject, err := v.begin(experiment{dim: 1, set: set, dt: dt, start: uniform(1, 2)})
		if err != nil {
			return err
		}
		series, err := subject.Series(dt, samples)
		if err != nil {
			return err
		}
		var parts []harness.Comparison
		for i, prey := range series[0] {
			parts = append(parts, comparison(fmt.Sprintf("step %d", i+1), integral(1, 2), integral(prey, series[1][i]), v.margin(1e-5, 1e-8)))
		}
		t.EqualAll(v.String()+": first integral", parts)
		// The nearest sample is within dt/2 of the turn.
		t.Equal(v.String()+": most prey", harness.Exact(farthest), harness.Exact(slices.Max(series[0])), 2e-4)
		return nil
	})
}
