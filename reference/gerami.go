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
	rules model.Gerami
	// byKind holds the rules on each kind, with their means over the present step.
	byKind    []model.Gerami
	predators []predator
	plants    []plant

	tally     particles.Tally
	generator rand.PCG
	random    *rand.Rand
}

type predator struct{ site, energy int }

// plant is the state of one site's plant.
type plant struct {
	// grown is the step at whose end the site gets, or got, its plant. The first step is 1.
	grown int64
	// arrivals counts the predators that have landed on the plant and not had their chance yet.
	arrivals int
}

// geramiBytes is the memory of the lattice before it has predators. The engine shares the grid's kinds.
func geramiBytes(shape lattice.Shape) int {
	return 16*shape.Sites() + particles.GeramiStateBytes(model.World{}, shape)
}

// newGerami returns Gerami's model.
func newGerami(rules model.Gerami, shape lattice.Shape) lattice.Engine {
	g := &gerami{grid: newGrid(shape, rules.World), rules: rules, plants: make([]plant, shape.Sites())}
	g.byKind = make([]model.Gerami, rules.Landscape.Kinds())
	g.random = rand.New(&g.generator)
	return particles.NewGeramiEngine(rules, shape, g)
}

// Run takes one step.
func (g *gerami) Run(seed uint64, step int64, tallies []particles.Tally) (int, error) {
	g.generator, g.tally = random.NewPCG(seed, random.ForReference, uint64(step)), particles.Tally{Moves: len(g.predators)}
	for kind := range g.byKind {
		g.byKind[kind] = g.rules.At(model.DuringStep(kind, step, 1))
	}
	g.move(step + 1)
	g.eat(step + 1)
	g.predators = slices.DeleteFunc(g.predators, func(p predator) bool { return p.energy == 0 })
	g.tally.Died = g.tally.Moves - len(g.predators)
	if err := g.breed(); err != nil {
		return 0, err
	}
	tallies[0] = g.tally
	return 1, nil
}

func (g *gerami) move(t int64) {
	for i := range g.predators {
		p := &g.predators[i]
		p.site = g.hop(p.site, g.random.IntN(g.directions()))
		if here := &g.plants[p.site]; here.grown < t {
			here.arrivals++
		}
	}
}

// eat gives a plant to the first of n arrivals with probability 1/n, else to the second with
// probability 1/(n − 1), and so on, which makes each equally likely.
func (g *gerami) eat(t int64) {
	for i := range g.predators {
		p := &g.predators[i]
		switch here := &g.plants[p.site]; {
		case here.arrivals == 0:
			p.energy--
		case g.random.IntN(here.arrivals) == 0:
			kind := g.kind(p.site)
			p.energy = g.byKind[kind].Energy
			*here = plant{grown: t + int64(g.byKind[kind].Regrowth) - 1}
			g.tally.Eaten++
			g.tally.EatenOn[kind]++
		default:
			p.energy--
			here.arrivals--
		}
	}
}

func (g *gerami) breed() error {
	for i := range len(g.predators) {
		share := g.predators[i].energy / 2
		if g.random.Float64() >= g.byKind[g.kind(g.predators[i].site)].Breeding || share == 0 {
			continue
		}
		if len(g.predators) == cap(g.predators) {
			if err := particles.CheckMemory(len(g.predators) * particles.PredatorBytes); err != nil {
				return err
			}
		}
		g.predators[i].energy -= share
		g.predators = append(g.predators, predator{g.predators[i].site, share})
		g.tally.Born++
	}
	return nil
}

// Load implements particles.GeramiLattice.
func (g *gerami) Load(state *particles.GeramiState, step int64) error {
	if err := particles.CheckMemory(2 * len(state.Predators) * particles.PredatorBytes); err != nil {
		return err
	}
	for site, delay := range state.Delay {
		g.plants[site] = plant{grown: step + int64(delay)}
	}
	inOrder := slices.Clone(state.Predators)
	slices.SortFunc(inOrder, func(a, b particles.Predator) int { return cmp.Compare(a.Identity, b.Identity) })
	g.predators = make([]predator, len(inOrder))
	for i, p := range inOrder {
		g.predators[i] = predator{p.Site, p.Energy}
	}
	return nil
}

// Store implements particles.GeramiLattice.
func (g *gerami) Store(state *particles.GeramiState, step int64) error {
	for site, here := range g.plants {
		state.Delay[site] = uint32(max(here.grown-step, 0))
	}
	for i, each := range g.predators {
		state.Predators = append(state.Predators, particles.Predator{Site: each.site, Identity: uint64(i), Energy: each.energy})
	}
	return nil
}

func (g *gerami) Close() error {
	g.predators, g.plants = nil, nil
	return nil
}
