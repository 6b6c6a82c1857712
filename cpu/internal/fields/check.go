package fields

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/lotka-sim/lotka/internal/core/landscape"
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
	rules, err := rulesLike(&like, shape)
	if err != nil {
		return err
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
	rules.Landscape.Mask(slab.Array, 0, start.Data, 0)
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

// rulesLike returns mild rules that take the same loops of the kernels as a slab's.
func rulesLike(slab *stencil.Slab, shape lattice.Shape) (model.Hawick, error) {
	kinds := slab.Rules.Kinds()
	settings := map[string]string{"coupling": []string{"laplacian", "inclusive", "exclusive"}[slab.Rules.Coupling]}
	for name, value := range map[string]float64{
		"growth": 1.1, "predation": 0.6, "conversion": 0.4, "death": 0.9, "capacity": 7, "diffusion_prey": 0.7, "diffusion_predators": 1.3,
	} {
		values := make([]float64, kinds)
		for kind := range values {
			values[kind] = value * (1 + float64(kind)/50)
		}
		settings[name] = model.StoredText(values)
	}
	if !slab.Tagged() && slab.Rates(0, 0)[0].Crowding == 0 {
		settings["capacity"] = "0"
	}
	like, err := model.New("hawick", settings)
	if err == nil && slab.Tagged() {
		like, err = like.On(landscape.Spec{Shape: shape, Formula: fmt.Sprintf("floor(%d*random()) - 1", kinds+1)})
	}
	if err != nil {
		return model.Hawick{}, err
	}
	rules, _ := like.Rules.(model.Hawick) // That is the model's family.
	return rules, nil
}
