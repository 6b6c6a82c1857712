package model

import (
	"slices"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/usage"
)

// Washenberger is the model of random walkers, any number on a site. A particle hops at rate 1.
// Where it lands, a prey breeds, and a predator turns prey into predators and may then die.
type Washenberger struct {
	counts
	// Sigma, Mu and Lambda are the probabilities of a birth, a death, and a given prey being eaten.
	Sigma, Mu, Lambda float64
	// OneMeal gives a predator a single trial, however many prey it meets.
	OneMeal bool
	// Ages asks for a table of the prey's ages.
	Ages bool
	// MaxParticles is zero for the default limit.
	MaxParticles int
}

// DefaultParticleDt is the time that a sweep gives each tile of Washenberger's model. Twice as much
// would still get the densities right, but leaves a ripple of about 1% at the edges of the tiles.
const DefaultParticleDt = 1.0 / 8

func washenberger() *Definition {
	return &Definition{
		Name:    "washenberger",
		Summary: "random walkers, any number on a site; forms fronts and erratic oscillations",
		Citation: "M. J. Washenberger, M. Mobilia and U. C. Täuber, Influence of local carrying capacity " +
			"restrictions on stochastic predator-prey models, J. Phys.: Condens. Matter 19, 065139 (2007)",
		Dim: 2,
		Parameters: []Parameter{
			{Name: "sigma", Meaning: "probability that a prey breeds after a hop", Default: 0.1, Max: 1},
			{Name: "mu", Meaning: "probability that a predator dies after a hop", Default: 0.1, Max: 1},
			{Name: "lambda", Meaning: "probability that a predator eats each prey where it lands", Default: 1, Max: 1},
			{Name: "one_meal", Meaning: "1 lets a predator try for only one prey after a hop", Max: 1, Whole: true},
			{Name: "ages", Meaning: "1 writes the prey's ages to ages.csv, on the reference back end", Max: 1, Whole: true, Global: true},
			maxParticles("population at which the run stops; 0 chooses it by the size"),
		},
		rules: func(n numbers, world World) (Rules, error) {
			v := n.Values
			return Washenberger{
				counts: counts{world}, Sigma: v["sigma"], Mu: v["mu"], Lambda: v["lambda"], OneMeal: v["one_meal"] == 1,
				Ages: v["ages"] == 1, MaxParticles: int(v["max_particles"]),
			}, nil
		},
	}
}

// At returns the rules with their means over a moment.
func (w Washenberger) At(m Moment) Washenberger {
	w.Sigma, w.Mu, w.Lambda = w.at(m, "sigma", w.Sigma), w.at(m, "mu", w.Mu), w.at(m, "lambda", w.Lambda)
	if v := w.Varied("one_meal"); v != nil {
		w.OneMeal = v.Or(0, m) == 1
	}
	return w
}

// Limit is the most prey and predators together. The default leaves room for the first swing at
// small lambda, and is low enough that an explosion reaches it in seconds.
func (w Washenberger) Limit(shape lattice.Shape) int {
	if w.MaxParticles > 0 {
		return w.MaxParticles
	}
	sites := shape.Sites()
	return max(4_000_000, min(256*sites, 100_000_000), 4*sites)
}

// LimitWithoutPredators is lower by default, since prey that breed can then only explode.
func (w Washenberger) LimitWithoutPredators(shape lattice.Shape) int {
	if w.MaxParticles > 0 || w.Sigma == 0 || w.Varied("sigma") != nil {
		return w.Limit(shape)
	}
	return max(4_000_000, w.Limit(shape)/4, 4*shape.Sites())
}

// Columns implements Rules. They are particles per site.
func (Washenberger) Columns() []string { return []string{"prey", "predators"} }

// Resolve implements Rules.
func (Washenberger) Resolve(_ int, asked Numerics) (Numerics, error) {
	if asked.Dt == 0 {
		asked.Dt = DefaultParticleDt
	}
	if !slices.Contains([]float64{1.0 / 2, 1.0 / 4, 1.0 / 8, 1.0 / 16, 1.0 / 32, 1.0 / 64}, asked.Dt) {
		return asked, usage.Errorf("dt %v: washenberger steps by 1/2, 1/4, 1/8, 1/16, 1/32 or 1/64; use one of those", asked.Dt)
	}
	return asked, refuseFieldNumerics(asked)
}

// StepsPerUnit implements Rules. A step is a sweep and its mirror image.
func (Washenberger) StepsPerUnit(n Numerics) float64 { return 1 / (2 * n.Dt) }

// Start implements Rules. The counts are Poisson.
func (w Washenberger) Start(array lattice.Array, densities map[string]float64, seed uint64) (lattice.Source, error) {
	means, err := startDensities(densities, w.Columns(), []float64{0.1, 0.1}, 1e5)
	if err != nil {
		return nil, err
	}
	if err := CheckStart((means[0]+means[1])*float64(w.Inside(array.Shape)), w.Limit(array.Shape)); err != nil {
		return nil, err
	}
	return independentCounts(array, [2]CountDistribution{poisson(means[0]), poisson(means[1])}, seed), nil
}
