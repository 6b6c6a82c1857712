package backend

import (
	"github.com/lotka-sim/lotka/internal/checkerboard"
	"github.com/lotka-sim/lotka/internal/cpu/cputile"
	"github.com/lotka-sim/lotka/internal/gpu/gputile"
	"github.com/lotka-sim/lotka/internal/lattice"
	"github.com/lotka-sim/lotka/internal/model"
	"github.com/lotka-sim/lotka/internal/reference"
)

func lipowskiFamily(rules model.Lipowski) family {
	return siteFamily(rules, func(r Request) (int, opener, error) {
		return r.Shape.Sites(), func() (lattice.Engine, error) { return reference.NewLipowski(rules, r.Shape, r.Numerics) }, nil
	})
}

func reactionFamily(rules model.Reactions) family {
	return siteFamily(rules, func(r Request) (int, opener, error) {
		open := func() (lattice.Engine, error) { return reference.NewReactions(rules, r.Shape, r.Numerics) }
		return r.Shape.Sites(), open, reference.CheckReactionShape(r.Shape)
	})
}

func siteFamily(rules model.SiteRules, literal preparer) family {
	return family{
		reference: literal,
		cpu: func(r Request) (int, opener, error) {
			scheme, err := checkerboard.New(rules, r.Shape, r.Numerics)
			if err != nil {
				return 0, nil, err
			}
			plan, err := cputile.Prepare(scheme, r.SIMD, r.Threads, r.Ring)
			if err != nil {
				return 0, nil, err
			}
			return plan.Bytes(), plan.Open, nil
		},
		gpu: func(r Request) (int, opener, error) {
			scheme, err := checkerboard.New(rules, r.Shape, r.Numerics)
			if err != nil {
				return 0, nil, err
			}
			plan, err := gputile.Prepare(scheme, r.GPU, r.Ring)
			if err != nil {
				return 0, nil, err
			}
			return plan.Bytes(), plan.Open, nil
		},
	}
}
