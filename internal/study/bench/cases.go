package bench

import (
	"slices"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
)

// Case is a model with the sizes at which it is timed.
type Case struct {
	Model string
	// Variant tells the cases of one model apart, as in "float64". It may be empty.
	Variant  string
	Set      map[string]string
	Numerics model.Numerics
	// Start holds the start densities. Near the steady state's, they make a short warm-up enough.
	Start map[string]float64
	// WarmUp is the least model time that passes before the timing.
	WarmUp float64
	// Shapes are timed by default, and Larger as well with Options.Full.
	Shapes, Larger []lattice.Shape
	// OnCard are timed as well on a hardware GPU. They give each of its multiprocessors work and do
	// not fit its cache, or show what a default run gets, whose small dispatches leave it waiting.
	OnCard []lattice.Shape
	// OnSoftware, if any, replace Shapes on a software renderer, which would spend most of its time on the largest.
	OnSoftware []lattice.Shape
}

// Cases lists the cases of one built-in model, or of all if the name is empty.
func Cases(name string) []Case {
	return slices.DeleteFunc(casesOf(model.Builtins()), func(c Case) bool { return name != "" && c.Model != name })
}

// casesOf gives a model that has no case of its own a lattice of a few million sites.
func casesOf(definitions []*model.Definition) (cases []Case) {
	for _, d := range definitions {
		own := slices.DeleteFunc(ownCases(), func(c Case) bool { return c.Model != d.Name })
		if len(own) == 0 {
			own = []Case{{Model: d.Name, Shapes: []lattice.Shape{lattice.Cube(d.Dim, [...]int{1 << 22, 2048, 128}[d.Dim-1])}}}
		}
		cases = append(cases, own...)
	}
	return cases
}

func ownCases() []Case {
	square := func(side int) []lattice.Shape { return []lattice.Shape{lattice.Cube(2, side)} }
	return []Case{
		{
			Model:      "lipowski",
			Shapes:     []lattice.Shape{lattice.Cube(3, 64), lattice.Cube(3, 128), lattice.Cube(3, 512), lattice.Cube(2, 4096), {1 << 24}},
			Larger:     []lattice.Shape{lattice.Cube(3, 256), lattice.Cube(3, 1024), lattice.Cube(2, 8192)},
			OnCard:     []lattice.Shape{lattice.Cube(3, 1024), lattice.Cube(2, 32768)},
			OnSoftware: []lattice.Shape{lattice.Cube(3, 64), lattice.Cube(3, 128), lattice.Cube(3, 256), lattice.Cube(2, 4096), {1 << 24}},
		},
		{Model: "antal-droz", Shapes: square(4096), Larger: square(8192), OnCard: slices.Concat(square(512), square(32768))},
		{Model: "satulovsky-tome", Shapes: square(2048), Larger: square(8192), OnCard: square(32768)},
		{Model: "contact", Start: map[string]float64{"occupied": 0.35}, Shapes: square(2048), Larger: square(8192), OnCard: square(32768)},
		{
			Model: "washenberger", Start: map[string]float64{"prey": 0.14, "predators": 0.14}, WarmUp: 1,
			Shapes: square(1024), Larger: []lattice.Shape{lattice.Cube(2, 4096), lattice.Cube(3, 256)}, OnCard: square(8192),
		},
		{
			Model: "gerami", Start: map[string]float64{"prey": 0.36, "predators": 0.054}, WarmUp: 1,
			Shapes: square(1024), Larger: []lattice.Shape{lattice.Cube(2, 4096), lattice.Cube(3, 256)}, OnCard: square(4096),
		},
		{
			Model:      "hawick",
			Shapes:     []lattice.Shape{lattice.Cube(3, 256), lattice.Cube(2, 512)},
			Larger:     []lattice.Shape{lattice.Cube(3, 64), lattice.Cube(3, 512), lattice.Cube(2, 4096), {1 << 24}},
			OnCard:     []lattice.Shape{lattice.Cube(3, 512), lattice.Cube(2, 8192)},
			OnSoftware: []lattice.Shape{lattice.Cube(3, 128), lattice.Cube(2, 512)},
		},
		{
			Model: "hawick", Variant: "float64", Numerics: model.Numerics{Precision: 64},
			Larger: []lattice.Shape{lattice.Cube(3, 256)}, OnCard: []lattice.Shape{lattice.Cube(3, 256)},
		},
	}
}
