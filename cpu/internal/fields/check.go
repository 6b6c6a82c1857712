package fields

import (
	"bytes"
	"errors"
	"math"
	"slices"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/simd"
	"github.com/lotka-sim/lotka/internal/scheme/stencil"
)

var errKernelsDiffer = errors.New("the vector kernels and plain Go disagree on this processor; use --simd none, and report this")

// checkKernels takes one step of a small lattice, with the kernels that a slab will use and with
// their twins. It guards against a processor, or an emulator, on which the two differ.
func checkKernels(vector kernels, like stencil.Slab) error {
	shape := []lattice.Shape{{523}, {41, 13}, {41, 5, 3}}[len(like.Array.Shape)-1]
	rules := model.Hawick{Growth: 1.1, Predation: 0.6, Conversion: 0.4, Death: 0.9, Capacity: 7, Coupling: like.Rules.Coupling}
	if rules.Coupling == model.Laplacian {
		rules.Diffusion = [2]float64{0.7, 1.3}
	}
	if like.Stages[0].Crowding == 0 { // The kernels have loops of their own for that.
		rules.Capacity = math.Inf(1)
	}
	numerics := like.Numerics
	numerics.Dt = 0.05
	slab, err := stencil.NewSlab(rules, shape, numerics, nil)
	if err != nil {
		return err
	}
	start := lattice.NewDense(slab.Array)
	for i := range start.Len() {
		start.Element.Put(start.Data, i, 1+math.Mod(float64(i)*math.Phi, 2))
	}
	var states [2][]byte
	var means [2][]float64
	var seen [2][2][2]uint32
	for i, k := range []kernels{vector, kernelsFor(simd.None, start.Element)} {
		e, err := newEngine(newLayout(slab, 1, defaultTuning()), k)
		if err != nil {
			return err
		}
		states[i], means[i] = make([]byte, start.Bytes()), make([]float64, 2)
		written := e.Write(0, start.Data)
		_, advanced := e.Advance(1, means[i:i+1])
		if errors.Join(written, advanced, e.Read(0, states[i]), e.Close()) != nil {
			return errKernelsDiffer
		}
		for field, extremes := range e.workers[0].seen {
			seen[i][field][0], seen[i][field][1] = extremes.heads()
		}
	}
	if !bytes.Equal(states[0], states[1]) || !slices.Equal(means[0], means[1]) || seen[0] != seen[1] {
		return errKernelsDiffer
	}
	return nil
}
