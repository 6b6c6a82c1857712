// Package reference is the back end that runs the papers' algorithms as they are written: one
// random choice after another, on one core. It shares no rule code with packages cpu and gpu, which
// are judged against it.
//
// Each model's rule is in the file of its name: lipowski.go, washenberger.go, gerami.go and
// hawick.go. All reaction models share reactions.go, and users' equations equations.go. The integrators are in fields.go.
package reference

import (
	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
)

// New returns the back end, for [github.com/lotka-sim/lotka.NewOn]. It takes lattices of any size,
// and has random numbers of its own: it agrees with the other back ends only statistically.
func New() backend.Backend {
	return backend.New(backend.Options{Name: backend.Reference}, backend.FirstStream, prepare)
}

func prepare(r backend.Request) (int, backend.Opener, error) {
	bytes, open, err := prepareModel(r)
	return bytes + gridBytes(model.WorldOf(r.Model.Rules)), open, err
}

func prepareModel(r backend.Request) (int, backend.Opener, error) {
	switch rules := r.Model.Rules.(type) {
	case model.Lipowski:
		return r.Shape.Sites(), opener(newLipowski, rules, r), nil
	case model.Reactions:
		return r.Shape.Sites(), opener(newReactions, rules, r), checkReactionShape(r.Shape)
	case model.FieldRules:
		return fieldsBytes(rules, r.Shape), opener(newFields, rules, r), nil
	case model.Washenberger:
		return washenbergerBytes(rules, r.Shape), opener(newWashenberger, rules, r), nil
	case model.Gerami:
		return geramiBytes(r.Shape), func() (lattice.Engine, error) { return newGerami(rules, r.Shape), nil }, nil
	default:
		return 0, nil, usage.Errorf("%s has no reference back end", r.Model.Name)
	}
}

func opener[R model.Rules](open func(R, lattice.Shape, model.Numerics) (lattice.Engine, error), rules R, r backend.Request) backend.Opener {
	return func() (lattice.Engine, error) { return open(rules, r.Shape, r.Numerics) }
}
