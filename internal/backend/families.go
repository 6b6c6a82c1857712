package backend

import (
	"github.com/lotka-sim/lotka/internal/lattice"
	"github.com/lotka-sim/lotka/internal/model"
)

type opener func() (lattice.Engine, error)

// preparer checks a resolved request for one back end, and returns the bytes that it will need.
type preparer func(Request) (bytes int, open opener, err error)

// family holds the three back ends of one kind of rules.
type family struct {
	reference, cpu, gpu preparer
}

func familyOf(rules model.Rules) family {
	switch rules := rules.(type) {
	case model.Lipowski:
		return lipowskiFamily(rules)
	case model.Reactions:
		return reactionFamily(rules)
	case model.Equations:
		return equationsFamily(rules)
	case model.Washenberger:
		return washenbergerFamily(rules)
	case model.Gerami:
		return geramiFamily(rules)
	default:
		return family{}
	}
}

// splits reports whether the cpu and gpu engines of these rules can run on a lattice.Ring.
func splits(rules model.Rules) bool {
	switch rules.(type) {
	case model.SiteRules, model.Equations:
		return true
	default:
		return false
	}
}
