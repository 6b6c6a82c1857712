package model

import "github.com/lotka-sim/lotka/internal/core/lattice"

// The bits of a state number in Lipowski's model.
const (
	PreyBit     = 1
	PredatorBit = 2
)

// Lipowski is the model in which a site holds a prey, a predator, both or neither.
type Lipowski struct {
	Sites
	// R is the probability that an attempt goes to the prey.
	R float64
}

func lipowski() *Definition {
	sites := Sites{
		States:    []string{"empty", "prey", "predator", "both"},
		Densities: []Density{{"prey", []int{1, 3}}, {"predators", []int{2, 3}}},
	}
	return &Definition{
		Name:     "lipowski",
		Summary:  "prey and predators that breed onto free neighbours; oscillates as a whole in 3D",
		Citation: "A. Lipowski, Oscillatory behaviour in a lattice prey-predator system",
		Dim:      3,
		Parameters: []Parameter{
			{Name: "r", Meaning: "share of the attempts that go to the prey", Default: 0.3, Max: 1},
		},
		Origin: "both", Background: "prey",
		rules: func(n numbers, world World) (Rules, error) { return Lipowski{sites.in(world), n.Values["r"]}, nil },
	}
}

// RAt returns the mean of R over a moment.
func (l Lipowski) RAt(m Moment) float64 { return l.at(m, "r", l.R) }

// StepsPerUnit implements Rules. A step is a sweep and its mirror image.
func (Lipowski) StepsPerUnit(n Numerics) float64 { return 1 / (2 * n.Dt) }

// Start implements Rules. The two species are placed independently.
func (l Lipowski) Start(array lattice.Array, densities map[string]float64, seed uint64) (lattice.Source, error) {
	start, err := startDensities(densities, l.Columns(), []float64{0.5, 0.5}, 1)
	if err != nil {
		return nil, err
	}
	x, y := start[0], start[1]
	return independentSites(array, []float64{(1 - x) * (1 - y), x * (1 - y), (1 - x) * y, x * y}, seed), nil
}
