package fields

import (
	"testing"

	"github.com/lotka-sim/lotka/internal/core/simd"
	"github.com/lotka-sim/lotka/internal/scheme/stencil/stenciltest"
)

func TestDenormalsVanish(t *testing.T) {
	for _, set := range simd.Available() {
		stenciltest.DenormalsVanish(t, opener(set, 2, tinyTuning()))
	}
}
