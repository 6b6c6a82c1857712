package backend

import (
	"github.com/lotka-sim/lotka/internal/lattice"
	"github.com/lotka-sim/lotka/internal/model"
	"github.com/lotka-sim/lotka/internal/reference"
)

func lipowskiFamily(rules model.Lipowski) family {
	return family{reference: func(r Request) (int, opener, error) {
		return r.Shape.Sites(), func() (lattice.Engine, error) { return reference.NewLipowski(rules, r.Shape, r.Numerics) }, nil
	}}
}

func reactionFamily(rules model.Reactions) family {
	return family{reference: func(r Request) (int, opener, error) {
		return r.Shape.Sites(), func() (lattice.Engine, error) { return reference.NewReactions(rules, r.Shape, r.Numerics) }, nil
	}}
}
