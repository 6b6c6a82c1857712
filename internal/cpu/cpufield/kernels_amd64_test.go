package cpufield

import (
	"testing"

	"github.com/lotka-sim/lotka/internal/simd"
	"github.com/lotka-sim/lotka/internal/stencil/stenciltest"
)

func TestDenormalsVanish(t *testing.T) {
	for _, set := range simd.Available() {
		stenciltest.DenormalsVanish(t, opener(set, 2, tinySizes()))
	}
}
