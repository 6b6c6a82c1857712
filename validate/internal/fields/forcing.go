package fields

import (
	"math"

	"github.com/lotka-sim/lotka/validate/internal/harness"
)

// seasons has two populations that do not meet, so that each follows the integral of its rate.
func seasons() solvedExperiment {
	set := map[string]string{"growth": "0.5 + 0.5*cos(2*t)", "death": "1 + sin(t)", "predation": "0", "conversion": "0"}
	return solvedExperiment{
		"rates in time", experiment{dim: 1, set: set, start: uniform(1, 1)},
		uniform(math.Exp(0.5*orderTime+0.25*math.Sin(2*orderTime)), math.Exp(math.Cos(orderTime)-1-orderTime)),
	}
}

// forcing checks rates that change in time against the closed form. A stage that took them at another
// time than its own would also lower the order.
func forcing(t *harness.Trial) error {
	problem := seasons()
	err := onEach(t, func(v variant) error {
		worst, err := v.errorAfter(problem.experiment, orderTime, problem.exact)
		if err == nil {
			t.Equal(v.String()+": error", harness.Exact(0), harness.Exact(worst), v.margin(1e-5, 1e-6))
		}
		return err
	})
	if err != nil {
		return err
	}
	return orderOn(t, problem)
}

// forcedOrder does the same for a forcing that is written in an equation.
func forcedOrder(t *harness.Trial) error {
	// With this start, u = (cos 2t + 2 sin 2t)/5 + exp(−t).
	e := experiment{source: own(nil, "u' = cos(2*t) - u"), dim: 1, start: uniform(1.2, 0)}
	exact := (math.Cos(2*orderTime)+2*math.Sin(2*orderTime))/5 + math.Exp(-orderTime)
	return orderOn(t, solvedExperiment{"forced decay", e, uniform(exact, 0)})
}
