package fields

import (
	"fmt"
	"math"

	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/validate/internal/harness"
)

// solvedExperiment is an experiment whose state at orderTime is known.
type solvedExperiment struct {
	label string
	experiment
	exact fields
}

const orderTime = 2

// logistic has prey that are not eaten, so that they follow the logistic curve, and predators that
// grow with the integral of that curve.
func logistic() solvedExperiment {
	const prey, predators, capacity, conversion = 0.5, 1, 4, 0.5 // Growth and death are 1.
	crowding := 1 + prey*math.Expm1(orderTime)/capacity
	return solvedExperiment{
		"logistic prey",
		experiment{dim: 1, set: map[string]string{"predation": "0", "capacity": "4"}, start: uniform(prey, predators)},
		uniform(prey*math.Exp(orderTime)/crowding, predators*math.Exp(-orderTime)*math.Pow(crowding, conversion*capacity)),
	}
}

func diffusingWave() solvedExperiment {
	wave := planeWave(shape(3))
	return solvedExperiment{"diffusing wave", experiment{dim: 3, set: withoutReactions("laplacian"), start: wave.with(1, 1)}, wave.diffused(orderTime)}
}

func order(t *harness.Trial) error { return orderOn(t, logistic(), diffusingWave()) }

// orderOn measures the power of dt with which the error falls. It takes 64 bits, since in 32 RK4's
// error is lost in rounding.
func orderOn(t *harness.Trial, problems ...solvedExperiment) error {
	for _, method := range []struct {
		name  string
		order float64
	}{{model.RK4, 4}, {model.Euler, 1}} {
		for _, name := range t.Backends() {
			v := variant{Trial: t, backend: name, precision: 64}
			var parts []harness.Comparison
			for _, problem := range problems {
				var worst [2]float64
				for i, dt := range []float64{0.05, 0.025} {
					var err error
					problem.method, problem.dt = method.name, dt
					if worst[i], err = v.errorAfter(problem.experiment, orderTime, problem.exact); err != nil {
						return fmt.Errorf("%s: %w", v, err)
					}
				}
				// The next power of dt shifts the estimate by about dt times the fastest rate.
				parts = append(parts, comparison(problem.label, method.order, math.Log2(worst[0]/worst[1]), 0.1))
			}
			t.EqualAll(fmt.Sprintf("%s: order of %s", name, method.name), parts)
		}
	}
	return nil
}
