package particlecases

import (
	"slices"
	"testing"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/lattice"
	"github.com/lotka-sim/lotka/internal/model"
	"github.com/lotka-sim/lotka/internal/validate"
)

func TestAPlantedFaultFailsItsCase(t *testing.T) {
	for _, c := range []struct {
		model, name string
		fault       func(model.Rules) model.Rules
	}{
		{washenberger, "free walk in 2D", changed(func(w *model.Washenberger) { w.Mu = 1e-4 })},
		{washenberger, "growth and decay without meals", changed(func(w *model.Washenberger) { w.Sigma *= 1.03 })},
		{washenberger, "relaxation in 2D, one meal", changed(func(w *model.Washenberger) { w.OneMeal = false })},
		{gerami, "relaxation in 2D", changed(func(g *model.Gerami) { g.Regrowth++ })},
		{gerami, "steady state at the defaults", changed(func(g *model.Gerami) { g.Energy++ })},
	} {
		open := func(plan *backend.Plan) (lattice.Engine, error) {
			request, faulty := plan.Request, *plan.Model
			if plan.Backend != backend.Reference {
				faulty.Rules, request.Model = c.fault(faulty.Rules), &faulty
			}
			plan, err := backend.Prepare(request)
			if err != nil {
				return nil, err
			}
			return plan.Open()
		}
		cases := slices.DeleteFunc(Cases(), func(other validate.Case) bool { return other.Model != c.model || other.Name != c.name })
		report, err := validate.Run(t.Context(), cases, validate.Options{Seed: 1, NoGPU: "the faults are the processor's", Open: open})
		if err != nil {
			t.Fatal(err)
		}
		if !slices.ContainsFunc(report.Checks, func(check validate.Check) bool { return check.Verdict == validate.Fail && check.Note == "" }) {
			t.Errorf("%s, %s: the fault went unnoticed\n%v", c.model, c.name, report)
		}
	}
}

func changed[R model.Rules](change func(*R)) func(model.Rules) model.Rules {
	return func(rules model.Rules) model.Rules {
		copied := rules.(R)
		change(&copied)
		return copied
	}
}
