package fields

import (
	"testing"

	"github.com/lotka-sim/lotka/cpu/internal/x86"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/simd"
	"github.com/lotka-sim/lotka/internal/scheme/stencil"
	"github.com/lotka-sim/lotka/internal/scheme/stencil/stenciltest"
)

func TestDenormalsVanish(t *testing.T) {
	for _, set := range simd.Available() {
		stenciltest.DenormalsVanish(t, opener(set, 2, tinyTuning()))
	}
}

// keepingDenormals runs a kernel on another thread than the one whose processor is set to flush.
func keepingDenormals(k kernel) kernel {
	return func(o *x86.Rows) {
		done := make(chan struct{})
		go func() {
			k(o)
			close(done)
		}()
		<-done
	}
}

func TestSameBitsNearUnderflow(t *testing.T) {
	inSoftware := func(slab stencil.Slab) (lattice.Engine, error) {
		k := twinKernels(slab.Array.Element.Size(), true)
		compile := k.compile
		k.compile = func(s x86.Stencil) (func() kernel, func() error, error) {
			bind, free, err := compile(s)
			return func() kernel { return keepingDenormals(bind()) }, free, err
		}
		return newEngine(newLayout(slab, 1, defaultTuning()), k)
	}
	for _, set := range simd.Available() {
		stenciltest.SameBitsNearUnderflow(t, []lattice.Shape{{900}, {150, 4}, {21, 13, 3}}, false, inSoftware, opener(set, 2, tinyTuning()))
		stenciltest.SameBitsNearUnderflow(t, []lattice.Shape{{45, 3}}, true, inSoftware, opener(set, 2, tinyTuning()))
	}
}

// The exact product lies just below the least normal number. A processor that keeps denormals rounds it up.
func TestAProductIsRoundedBeforeItIsFlushed(t *testing.T) {
	f := newFlusher[float32]()
	if got := f.times(1-0x1p-24, 0x1p-126); got != 0 {
		t.Errorf("got %g, want 0", got)
	}
	if got := f.times(1-0x1p-23, 0x1.000002p-126); got != 0x1p-126 {
		t.Errorf("got %g, want the least normal number", got)
	}
}
