// Package stream tells what a seed means on cpu and gpu: the version of a model's random stream, and which replicas share one.
package stream

import (
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/scheme/checkerboard"
	"github.com/lotka-sim/lotka/internal/scheme/particles"
)

// Version returns that of the model's scheme. The equations draw only their start.
func Version(rules model.Rules) int {
	switch rules.(type) {
	case model.SiteRules:
		return checkerboard.Stream
	case model.Washenberger:
		return particles.WashenbergerStream
	case model.Gerami:
		return particles.GeramiStream
	default:
		return 1
	}
}

// Bundle returns the number of replicas that run together, with a replica in each bit of a word. It is 1 if they do not.
func Bundle(rules model.Rules, shape lattice.Shape) int {
	if _, tiled := rules.(model.SiteRules); tiled {
		return checkerboard.BundleSize(checkerboard.WithMargins(rules, shape))
	}
	return 1
}

// FewestReplicas returns the number from which a bundle is clearly faster than as many ordinary runs, or 0 if it never is.
// It is an estimate that depends on no hardware, so that results need not either.
func FewestReplicas(rules model.Rules, shape lattice.Shape) int {
	const least, gain = 16, 2
	bundle := Bundle(rules, shape)
	if bundle == 1 {
		return 0
	}
	if fewest := max(least, gain*checkerboard.BundleCost(rules.(model.SiteRules), shape)); fewest <= bundle {
		return fewest
	}
	return 0
}
