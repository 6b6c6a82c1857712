package spread

import (
	"slices"

	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/run/sim"
)

// checkUniform refuses all that makes one place or time unlike another. To ignore it would give another model's exponents.
func checkUniform(settings sim.Settings, chosen *model.Model) error {
	const rule = "but spread has only constant rates on an unbounded, uniform lattice"
	world := model.WorldOf(chosen.Rules)
	switch {
	case settings.Landscape != "":
		return usage.Errorf("the run file has a landscape, %s: take it out, or use 'lotka run'", rule)
	case settings.HasClosedEdge():
		return usage.Errorf("the run file has closed edges, %s: take them out, or use 'lotka run'", rule)
	case world.IsPlain():
		return nil
	}
	name, forced := "the rate of a reaction", world.Forced()
	if i := slices.IndexFunc(chosen.Parameters, func(p model.Parameter) bool { return world.Varied(p.Name) != nil }); i >= 0 {
		name = chosen.Parameters[i].Name
		forced = world.Varied(name).Forced()
	}
	if forced {
		return usage.Errorf("%s changes in time, %s: give it a value without t", name, rule)
	}
	return usage.Errorf("%s has a value for each kind, %s: give it one value", name, rule)
}
