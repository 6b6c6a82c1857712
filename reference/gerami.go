package reference

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/random"
	"github.com/lotka-sim/lotka/internal/scheme/particles"
)

type gerami struct {
	grid
	rules     model.Gerami
	predators []predator
	plots     []plot

	tally     particles.Tally
	generator rand.PCG
	random    *rand.Rand
}

type predator struct{ site, energy int }

type plot struct {
	// grown is the step at whose end the site gets, or got, its plant. The first step is 1.
	grown int64
	// arrivals counts the predators that have landed on the plant and not had their chance yet.
	arrivals int
}

// geramiBytes is the memory of the lattice before it has predators.
func geramiBytes(shape lattice.Shape) int { return 16*shape.Sites() + particles.PastureBytes(shape) }

// newGerami returns Gerami's model.
func newGerami(rules model.Gerami, shape lattice.Shape) lattice.Engine {
	g := &gerami{grid: newGrid(shape), rules: rules, plots: make([]plot, shape.Sites())}
	g.random = rand.New(&g.generator)
	return particles.NewGraze(rules, shape, g)
}

// Run takes one step.
func (g *gerami) Run(seed uint64, step int64, tallies []particles.Tally) (int, error) {
	g.generator, g.tally = random.NewPCG(seed, random.ForReference, uint64(step)), particles.Tally{Moves: len(g.predators)}
	g.hop(step + 1)
	g.eat(step + 1)
	g.predators = slices.DeleteFunc(g.predators, func(p predator) bool { return p.energy == 0 })
	g.tally.Died = g.tally.Moves - len(g.predators)
	if err := g.breed(); err != nil {
		return 0, err
	}
	tallies[0] = g.tally
	return 1, nil
}

func (g *gerami) hop(t int64) {
	for i := range g.predators {
		p := &g.predators[i]
		p.site = g.neighbour(p.site, g.random.IntN(g.directions()))
		if here := &g.plots[p.site]; here.grown < t {
			here.arrivals++
		}
	}
}

// eat gives a plant to the first of n arrivals with probability 1/n, else to the second with
// probability 1/(n − 1), and so on, which makes each equally likely.
func (g *gerami) eat(t int64) {
	for i := range g.predators {
		p := &g.predators[i]
		switch here := &g.plots[p.site]; {
		case here.arrivals == 0:
			p.energy--
		case g.random.IntN(here.arrivals) == 0:
			p.energy = g.rules.Energy
			*here = plot{grown: t + int64(g.rules.Regrowth) - 1}
			g.tally.Eaten++
		default:
			p.energy--
			here.arrivals--
		}
	}
}

func (g *gerami) breed() error {
	for i := range len(g.predators) {
		share := g.predators[i].energy / 2
		if g.random.Float64() >= g.rules.Breeding || share == 0 {
			continue
		}
		if len(g.predators) == cap(g.predators) {
			if err := particles.CheckMemory(len(g.predators) * particles.GrazerBytes); err != nil {
				return err
			}
		}
		g.predators[i].energy -= share
		g.predators = append(g.predators, predator{g.predators[i].site, share})
		g.tally.Born++
	}
	return nil
}

// Load implements particles.Herd.
func (g *gerami) Load(p *particles.Pasture, step int64) error {
	if err := particles.CheckMemory(2 * len(p.Grazers) * particles.GrazerBytes); err != nil {
		return err
	}
	for site, wait := range p.Wait {
		g.plots[site] = plot{grown: step + int64(wait)}
	}
	inOrder := slices.Clone(p.Grazers)
	slices.SortFunc(inOrder, func(a, b particles.Grazer) int { return cmp.Compare(a.Identity, b.Identity) })
	g.predators = make([]predator, len(inOrder))
	for i, grazer := range inOrder {
		g.predators[i] = predator{grazer.Site, grazer.Energy}
	}
	return nil
}

// Store implements particles.Herd.
func (g *gerami) Store(p *particles.Pasture, step int64) error {
	for site, here := range g.plots {
		p.Wait[site] = uint32(max(here.grown-step, 0))
	}
	for i, each := range g.predators {
		p.Grazers = append(p.Grazers, particles.Grazer{Site: each.site, Identity: uint64(i), Energy: each.energy})
	}
	return nil
}

func (g *gerami) Close() error {
	g.predators, g.plots = nil, nil
	return nil
}
