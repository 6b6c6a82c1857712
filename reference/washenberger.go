package reference

import (
	"errors"
	"math/rand/v2"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/random"
	"github.com/lotka-sim/lotka/internal/scheme/particles"
)

// washenberger keeps the counts of each site, and a list with the site of each particle. The
// particles of one site are interchangeable, so the list need not say which of them are prey.
type washenberger struct {
	lattice.Dense
	grid
	rules model.Washenberger
	// byKind holds the rules on each kind, as they were at the last move there.
	byKind          []model.Washenberger
	forced          bool
	counts          *memory.Block
	prey, predators []uint32
	list            siteList
	// ages is nil unless they were asked for.
	ages *ages

	// The time is began + elapsed. The last move of a step reaches into the next.
	stepTime, began, elapsed float64
	tally                    particles.Tally
	generator                rand.PCG
	random                   *rand.Rand
}

// washenbergerBytes is the memory of the lattice before it has particles.
func washenbergerBytes(rules model.Washenberger, shape lattice.Shape) int {
	if rules.Ages {
		return (8 + sliceBytes) * shape.Sites()
	}
	return 8 * shape.Sites()
}

// newWashenberger returns Washenberger's model, in which a move takes 1 / (number of particles).
func newWashenberger(rules model.Washenberger, shape lattice.Shape, numerics model.Numerics) (lattice.Engine, error) {
	array := rules.Array(shape, numerics)
	block, err := memory.Allocate(array.Bytes())
	if err != nil {
		return nil, err
	}
	counts := memory.View[uint32](block.Bytes)
	w := &washenberger{
		Dense: lattice.Dense{Array: array, Data: block.Bytes}, grid: newGrid(shape, rules.World), rules: rules,
		counts: block, prey: counts[:shape.Sites()], predators: counts[shape.Sites():],
		stepTime: 1 / rules.StepsPerUnit(numerics), forced: rules.Forced(),
	}
	for kind := range rules.Landscape.Kinds() {
		w.byKind = append(w.byKind, rules.At(model.Instant(kind, 0)))
	}
	w.random = rand.New(&w.generator)
	return particles.NewWashenbergerEngine(rules, shape, numerics, w), nil
}

// Run takes one step.
func (w *washenberger) Run(seed uint64, step int64, tallies []particles.Tally) (int, error) {
	w.generator, w.tally = random.NewPCG(seed, random.ForReference, uint64(step)), particles.Tally{}
	for w.elapsed < w.stepTime && len(w.list.sites) > 0 {
		w.elapsed += 1 / float64(len(w.list.sites))
		if err := w.move(); err != nil {
			return 0, err
		}
	}
	w.began, w.elapsed = w.began+w.stepTime, max(w.elapsed-w.stepTime, 0)
	tallies[0] = w.tally
	return 1, nil
}

func (w *washenberger) move() error {
	chosen := w.random.IntN(len(w.list.sites))
	from := int(w.list.sites[chosen])
	to := w.hop(from, w.random.IntN(w.directions()))
	if w.prey[to]+w.predators[to] > model.MaxCrowd {
		return particles.ErrCrowded
	}
	w.list.sites[chosen] = int64(to)
	w.tally.Moves++

	rules := w.rulesOn(to)
	if which := w.random.Uint32N(w.prey[from] + w.predators[from]); which < w.prey[from] {
		w.prey[from]--
		w.prey[to]++
		w.ages.hop(from, int(which), to)
		return w.breed(to, rules)
	}
	w.predators[from]--
	w.predators[to]++
	w.hunt(to, rules)
	if w.random.Float64() < rules.Mu {
		w.predators[to]--
		w.list.remove(chosen)
		w.tally.Died++
	}
	return nil
}

// rulesOn returns the rules of a site at the time of the present move.
func (w *washenberger) rulesOn(site int) *model.Washenberger {
	kind := w.kind(site)
	if w.forced {
		w.byKind[kind] = w.rules.At(model.Instant(kind, w.began+w.elapsed))
	}
	return &w.byKind[kind]
}

func (w *washenberger) breed(site int, rules *model.Washenberger) error {
	if w.random.Float64() >= rules.Sigma {
		return nil
	}
	w.prey[site]++
	w.ages.birth(site, w.began+w.elapsed)
	w.tally.Born++
	return w.list.add(site)
}

func (w *washenberger) hunt(site int, rules *model.Washenberger) {
	prey := int(w.prey[site])
	if rules.OneMeal {
		if prey > 0 {
			w.attack(site, w.random.IntN(prey), rules.Lambda)
		}
		return
	}
	for which := prey - 1; which >= 0; which-- {
		w.attack(site, which, rules.Lambda)
	}
}

func (w *washenberger) attack(site, which int, lambda float64) {
	if w.random.Float64() < lambda {
		w.prey[site]--
		w.predators[site]++
		w.ages.death(site, which, w.began+w.elapsed)
		w.tally.Eaten++
	}
}

func (w *washenberger) Close() error { return errors.Join(w.counts.Free(), w.list.free()) }
