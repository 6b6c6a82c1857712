// Package stream tells which version of the random stream cpu and gpu give a model.
package stream

import (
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
