package fields

import (
	"fmt"
	"math"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/validate/internal/harness"
)

// Neither is 1, nor is D/h or D/h², so that no slip in a power cancels.
const heatDiffusion, heatSpacing = 0.3, 0.7

// heatRate is that of the exchange between two neighbours.
const heatRate = heatDiffusion / (heatSpacing * heatSpacing)

// heat is the equation of diffusion, written as a user's own.
func heat(size lattice.Shape, edges string, dt float64, start fields) experiment {
	return experiment{
		source: own(map[string]float64{"D": heatDiffusion}, "u' = D*laplacian(u)"),
		shape:  size, edges: edges, dt: dt, start: start, FieldSettings: model.FieldSettings{Spacing: heatSpacing},
	}
}

// decayingMode checks at every site that a standing wave between closed edges decays at the rate 2D Σ (1 − cos(πk/L))/h².
func decayingMode(t *harness.Trial) error {
	const dt, time = 0.02, 2
	return onEach(t, func(v variant) error {
		var parts []harness.Comparison
		for _, dim := range dimensions(t, 2) {
			modeAt := func(time float64) fields {
				return func(site int) values {
					height, rate := standingWave(shape(dim)).at(site)
					return values{height * math.Exp(-heatRate*rate*time)}
				}
			}
			worst, err := v.errorAfter(heat(shape(dim), "closed", dt, modeAt(0)), time, modeAt(time))
			if err != nil {
				return err
			}
			// Each of the 100 steps rounds by up to 3e-8 in 32 bits. RK4's own error is t·rate^5·dt^4/120, below 5e-11.
			parts = append(parts, comparison(fmt.Sprintf("%dD", dim), 0, worst, v.margin(3e-6, 1e-10)))
		}
		t.EqualAll(v.String()+": error", parts)
		return nil
	})
}

// heldEnds checks that diffusion between two held values ends in the straight line that joins them.
func heldEnds(t *harness.Trial) error {
	const (
		sites, left, right = 11, 1.5, -0.5
		// The slowest mode decays at the rate 0.06, and so to 2e-16.
		dt, time = 1, 600
	)
	start := func(site int) values { return values{map[int]float64{0: left, sites - 1: right}[site]} }
	line := func(site int) values { return values{left + (right-left)*float64(site)/(sites-1)} }
	// That mode stalls where a step changes it by less than a rounding.
	lostInStep := dt * heatRate * 2 * (1 - math.Cos(math.Pi/(sites-1)))
	return onEach(t, func(v variant) error {
		worst, err := v.errorAfter(heat(lattice.Shape{sites}, "fixed", dt, start), time, line)
		if err == nil {
			t.Equal(v.String()+": error", harness.Exact(0), harness.Exact(worst), 2*v.margin(0x1p-23, 0x1p-52)/lostInStep)
		}
		return err
	})
}
