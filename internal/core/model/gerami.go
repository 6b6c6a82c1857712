package model

import (
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/usage"
)

// Gerami is the model of predators that live on their last meal, and of plants that take a fixed
// time to grow back. All predators hop at once.
type Gerami struct {
	counts
	// Energy, the paper's l, is the number of steps that a meal lasts.
	Energy int
	// Breeding, the paper's b, is the probability that a predator splits in a step.
	Breeding float64
	// Regrowth is the paper's c: a plant that is eaten in step t can be eaten again in step t + c.
	Regrowth int
	// MaxParticles is zero for the default limit.
	MaxParticles int
}

// The highest values of Gerami's l and c.
const (
	MaxEnergy   = 1_000_000_000
	MaxRegrowth = 1_000_000
)

func gerami() *Definition {
	return &Definition{
		Name:     "gerami",
		Summary:  "predators that starve without a meal, and plants that grow back after a delay; forms clusters",
		Citation: "R. Gerami and M. R. Ejtehadi, A history-dependent stochastic predator-prey model: chaos and its elimination",
		Dim:      2,
		Parameters: []Parameter{
			{Name: "l", Meaning: "energy after a meal: the steps that a predator lives without another", Default: 20, Min: 1, Max: MaxEnergy, Whole: true},
			{Name: "b", Meaning: "probability that a predator breeds in a step", Default: 0.02, Max: 1},
			{Name: "c", Meaning: "steps until an eaten plant can be eaten again", Default: 60, Min: 1, Max: MaxRegrowth, Whole: true},
			maxParticles("number of predators at which the run stops; 0 chooses it by the size"),
		},
		rules: func(n numbers, world World) (Rules, error) {
			v := n.Values
			return Gerami{counts: counts{world}, Energy: int(v["l"]), Breeding: v["b"], Regrowth: int(v["c"]), MaxParticles: int(v["max_particles"])}, nil
		},
	}
}

// At returns the rules with their means over a moment. Only Breeding can change in time.
func (g Gerami) At(m Moment) Gerami {
	g.Energy, g.Breeding, g.Regrowth = int(g.at(m, "l", float64(g.Energy))), g.at(m, "b", g.Breeding), int(g.at(m, "c", float64(g.Regrowth)))
	return g
}

// Limit is the most predators.
func (g Gerami) Limit(shape lattice.Shape) int {
	if g.MaxParticles > 0 {
		return g.MaxParticles
	}
	return max(20_000_000, 2*shape.Sites())
}

// Columns implements Rules. The eating rate is the plants eaten in the last step over N·n·p, with
// the densities from before that step. It is 0 at the start, and when there was nothing to meet.
func (Gerami) Columns() []string { return []string{"prey", "predators", "eating_rate"} }

// Resolve implements Rules.
func (Gerami) Resolve(_ int, asked Numerics) (Numerics, error) {
	if asked.Dt != 0 {
		return asked, usage.Errorf("dt %v: gerami moves in whole steps, exactly on every back end; leave out --dt", asked.Dt)
	}
	return asked, refuseFieldNumerics(asked)
}

// StepsPerUnit implements Rules.
func (Gerami) StepsPerUnit(Numerics) float64 { return 1 }

// CheckValue implements Rules.
func (g Gerami) CheckValue(layer int, value float64) error {
	if layer == 0 && value != 0 && value != 1 {
		return usage.Errorf("%v is not a number of plants on a site: give 0 or 1", value)
	}
	return g.counts.CheckValue(layer, value)
}

// Start implements Rules. Plants are independent, and the predators' counts are Poisson.
func (g Gerami) Start(array lattice.Array, densities map[string]float64, seed uint64) (lattice.Source, error) {
	means, err := startDensities(densities, g.Columns()[:2], []float64{0.75, 0.01}, 1e5)
	if err != nil {
		return nil, err
	}
	if means[0] > 1 {
		return nil, usage.Errorf("start density prey=%v is out of range: a site holds at most one plant, so give a number from 0 to 1", means[0])
	}
	if err := CheckStart(means[1]*float64(g.Inside(array.Shape)), g.Limit(array.Shape)); err != nil {
		return nil, err
	}
	return independentCounts(array, [2]CountDistribution{bernoulli(means[0]), poisson(means[1])}, seed), nil
}
