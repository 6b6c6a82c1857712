package model

import (
	"cmp"
	"math"
	"math/rand/v2"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/core/usage"
)

// Coupling is the way in which a site of Hawick's model is coupled to its neighbours.
type Coupling int

// With Inclusive and Exclusive there is no diffusion term. After every step each field is replaced
// by its mean over a site's neighbours, with or without the site itself.
const (
	Laplacian Coupling = iota
	Inclusive
	Exclusive
)

// Hawick is the spatial Lotka-Volterra equations for prey u and predators v:
//
//	u' = Diffusion[0] ∇²u + Growth u (1 − u/Capacity) − Predation u v
//	v' = Diffusion[1] ∇²v + Conversion u v − Death v
type Hawick struct {
	World
	Growth, Predation, Conversion, Death float64
	// Capacity is infinite when prey grow without bound.
	Capacity float64
	// Diffusion is zero unless the coupling is Laplacian.
	Diffusion [2]float64
	Coupling  Coupling
}

// At returns the rules with their means over a moment.
func (h Hawick) At(m Moment) Hawick {
	h.Growth, h.Predation = h.at(m, "growth", h.Growth), h.at(m, "predation", h.Predation)
	h.Conversion, h.Death = h.at(m, "conversion", h.Conversion), h.at(m, "death", h.Death)
	h.Capacity = cmp.Or(h.at(m, "capacity", h.Capacity), math.Inf(1))
	if h.Coupling == Laplacian {
		h.Diffusion = [2]float64{h.at(m, "diffusion_prey", h.Diffusion[0]), h.at(m, "diffusion_predators", h.Diffusion[1])}
	}
	return h
}

// AtStep returns the rules for a kind at the start of a step.
func (h Hawick) AtStep(kind int, step int64, n Numerics) Hawick {
	return h.At(Instant(kind, StageTime(step, 0, n.Dt)))
}

// Order is that of the integrator. Averaging after every step makes dt a part of the model.
func (h Hawick) Order(n Numerics) int {
	if h.Coupling != Laplacian {
		return 0
	}
	return orderOf(n.Method)
}

func hawick() *Definition {
	rate := func(name, meaning string, value float64) Parameter {
		return Parameter{Name: name, Meaning: meaning, Default: value, Max: math.Inf(1)}
	}
	return &Definition{
		Name:      "hawick",
		Summary:   "the Lotka-Volterra equations with diffusion; forms waves",
		Citation:  "K. A. Hawick, Structure analysis of the spatial Lotka-Volterra equations",
		Dim:       2,
		HasFields: true,
		Parameters: []Parameter{
			rate("growth", "rate at which prey multiply", 1),
			rate("predation", "rate at which prey are eaten, for each unit of predators", 0.5),
			rate("conversion", "rate at which predators multiply, for each unit of prey", 0.5),
			rate("death", "rate at which predators die", 1),
			rate("diffusion_prey", "diffusion constant of the prey, with coupling=laplacian", 1),
			rate("diffusion_predators", "diffusion constant of the predators, with coupling=laplacian", 1),
			rate("capacity", "carrying capacity of the prey; 0 for none", 0),
			{
				Name: "coupling", Meaning: "diffusion, or in its place a mean over the neighbours after each step, with or without the site",
				Choices: []string{"laplacian", "inclusive", "exclusive"},
			},
		},
		rules: func(n numbers, world World) (Rules, error) {
			v := n.Values
			h := Hawick{
				World: world, Growth: v["growth"], Predation: v["predation"], Conversion: v["conversion"], Death: v["death"],
				Capacity: math.Inf(1), Coupling: Coupling(v["coupling"]),
			}
			if v["capacity"] > 0 {
				h.Capacity = v["capacity"]
			}
			if h.Coupling == Laplacian {
				h.Diffusion = [2]float64{v["diffusion_prey"], v["diffusion_predators"]}
			}
			return h, nil
		},
	}
}

// Columns implements Rules. They are the means of the two fields.
func (Hawick) Columns() []string { return []string{"prey", "predators"} }

// Resolve implements Rules.
func (h Hawick) Resolve(dim int, asked Numerics) (Numerics, error) {
	n, err := resolveFields(asked)
	if err != nil {
		return n, err
	}
	largest := 0.0
	for kind := range h.Listed() {
		diffusion := h.At(Moment{Kind: kind}).Diffusion
		largest = max(largest, diffusion[0], diffusion[1])
	}
	return n, h.checkDiffusion(complex(largest, 0), "", dim, n)
}

// DiffusionOnLattice returns Diffusion over the spacing squared.
func (h Hawick) DiffusionOnLattice() [2]float64 {
	square := h.Spacing() * h.Spacing()
	return [2]float64{h.Diffusion[0] / square, h.Diffusion[1] / square}
}

func (h Hawick) stableDiffusion(dim int, n Numerics) (list []*Varied) {
	for _, name := range []string{"diffusion_prey", "diffusion_predators"} {
		if v := h.Varied(name); v.Forced() && h.Coupling == Laplacian {
			list = append(list, h.withinStableRange(*v, dim, n))
		}
	}
	return list
}

// StepsPerUnit implements Rules.
func (Hawick) StepsPerUnit(n Numerics) float64 { return 1 / n.Dt }

// Array implements Rules.
func (Hawick) Array(shape lattice.Shape, n Numerics) lattice.Array { return fieldArray(shape, n, 2) }

// CheckValue implements Rules.
func (h Hawick) CheckValue(layer int, value float64) error {
	if !(value >= 0 && value <= math.MaxFloat32) {
		return usage.Errorf("%v is not a density of %s: give finite values from 0 to 3.4e38", value, h.Columns()[layer])
	}
	return nil
}

// Start implements Rules, with a FieldStart unless a field has a formula. Each value is uniform between 0 and twice its field's
// density. It has 24 random bits, so that one seed gives the same start in both precisions.
func (h Hawick) Start(array lattice.Array, densities map[string]float64, seed uint64) (lattice.Source, error) {
	means, err := startDensities(densities, h.Columns(), []float64{2, 2}, 1e30)
	if err != nil {
		return nil, err
	}
	for field, mean := range means {
		if mean > 0 && mean < leastStart(array.Element) && len(h.growsOn(field, 2*means[0])) > 0 {
			return nil, h.refuseStart(field, mean, array.Element)
		}
	}
	units := [2]float64{2 * means[0] / (1 << 24), 2 * means[1] / (1 << 24)}
	fill := func(generator *rand.PCG, layer int, dst []byte) {
		if array.Element == lattice.Float32 {
			fillUniform(generator, memory.View[float32](dst), units[layer])
		} else {
			fillUniform(generator, memory.View[float64](dst), units[layer])
		}
	}
	return withFormulas(h, FieldStart{randomStart{array: array, seed: seed, fill: fill}, units}, array, densities, seed)
}

// fillUniform sets each value to 24 random bits times unit. A word serves two values.
func fillUniform[T float32 | float64](generator *rand.PCG, values []T, unit float64) {
	const mask = 1<<24 - 1
	state := *generator
	for i := 0; i < len(values); i += 2 {
		word := state.Uint64()
		values[i] = T(float64(int32(word&mask)) * unit)
		if i+1 < len(values) {
			values[i+1] = T(float64(int32(word>>32&mask)) * unit)
		}
	}
	*generator = state
}
