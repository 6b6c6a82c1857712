package reproduce

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/study/theory"
	"github.com/lotka-sim/lotka/meanfield"
)

// theories returns a model's rate equations, and then its pair approximation if it has one.
func theories(name string, dim int, set values) ([]theory.Theory, error) {
	texts := map[string]string{}
	for parameter, value := range set {
		texts[parameter] = fmt.Sprint(value)
	}
	built, err := model.New(name, texts)
	if err != nil {
		return nil, err
	}
	return theory.Request{Model: built, Dim: dim}.Theories()
}

// coexistence returns the fixed point at which no variable is zero, or one of NaN.
func coexistence(system *meanfield.System) (point meanfield.FixedPoint, found bool) {
	for _, point := range system.FixedPoints() {
		if slices.Min(point.State) > 0 {
			return point, true
		}
	}
	unknown := math.NaN()
	return meanfield.FixedPoint{State: slices.Repeat([]float64{unknown}, len(system.Variables())), Eigenvalues: slices.Repeat([]complex128{complex(unknown, unknown)}, 2)}, false
}

// claimNoCycle looks for a limit cycle in two ways: as an unstable point of coexistence, and as an
// orbit from far away that is still moving after a long time.
func (c *Comparison) claimNoCycle(ctx context.Context, what string, all []theory.Theory, time float64) error {
	growth, speed := math.Inf(-1), 0.0
	for _, one := range all {
		if point, found := coexistence(one.System); found {
			growth = max(growth, real(point.Eigenvalues[0]))
		}
		orbit, err := one.Orbit(one.Start, time, 1)
		if err != nil {
			return err
		}
		rate, err := one.Rate(orbit[1])
		if err != nil {
			return err
		}
		if speed = max(speed, floats.Norm(rate, 2)); ctx.Err() != nil {
			return ctx.Err()
		}
	}
	if math.IsInf(growth, 0) {
		growth = math.NaN()
	}
	c.claim(fmt.Sprintf("%s: coexistence is stable; largest real part of an eigenvalue at %d settings", what, len(all)), below(0), exact(growth))
	c.claim(fmt.Sprintf("%s: no limit cycle; largest speed of their orbits at t = %v", what, time), exactly(0), exact(speed))
	return nil
}
