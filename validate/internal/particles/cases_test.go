package particles

import (
	"slices"
	"testing"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/landscape"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/run/choose"
	"github.com/lotka-sim/lotka/validate/internal/harness"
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
		{washenberger, "growth and decay in two corridors", changed(func(w *model.Washenberger) { openEdges(&w.World) })},
		{gerami, "growth and regrowth in two corridors", changed(func(g *model.Gerami) { openEdges(&g.World) })},
	} {
		open := func(plan *backend.Plan) (lattice.Engine, error) {
			request, faulty := plan.Request, *plan.Model
			if plan.Backend != backend.Reference {
				faulty.Rules, request.Model = c.fault(faulty.Rules), &faulty
			}
			plan, err := choose.Plan(request)
			if err != nil {
				return nil, err
			}
			return plan.Open()
		}
		cases := slices.DeleteFunc(Cases(), func(other harness.Case) bool { return other.Model != c.model || other.Name != c.name })
		report, err := harness.Run(t.Context(), cases, harness.Options{Seed: 1, NoGPU: true, Open: open})
		if err != nil {
			t.Fatal(err)
		}
		if !slices.ContainsFunc(report.Checks, func(check harness.Check) bool { return check.Verdict == harness.Fail && check.Note == "" }) {
			t.Errorf("%s, %s: the fault went unnoticed\n%v", c.model, c.name, report)
		}
	}
}

func openEdges(world *model.World) {
	open := *world.Landscape
	open.Edges, world.Landscape = landscape.Edges{}, &open
}

func changed[R model.Rules](change func(*R)) func(model.Rules) model.Rules {
	return func(rules model.Rules) model.Rules {
		copied := rules.(R)
		change(&copied)
		return copied
	}
}
