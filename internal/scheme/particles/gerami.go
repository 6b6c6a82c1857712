package particles

import (
	"cmp"
	"encoding/binary"
	"math/rand/v2"
	"slices"
	"sort"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/random"
)

// GeramiEngine is the lattice.Engine of Gerami's model.
type GeramiEngine struct {
	population
	// rates holds those of step 0. The engine needs only l and c, which are never forced.
	rates   []GeramiRates
	kinds   SiteKinds
	backend GeramiLattice

	state GeramiState
	// stale says that the back end has moved on from state.
	stale bool
	// regrowing counts the plants that come back when the step number, modulo its length, reaches the index.
	regrowing  []int
	eatingRate float64
}

// NewGeramiEngine returns the engine around a back end's lattice.
func NewGeramiEngine(rules model.Gerami, shape lattice.Shape, backend GeramiLattice) *GeramiEngine {
	rates := newGeramiRates(rules).Rates
	return &GeramiEngine{
		population: population{sites: shape.Sites(), inside: rules.Inside(shape), limit: rules.Limit(shape)},
		rates:      rates, kinds: NewSiteKinds(rules.World), backend: backend,
		state: GeramiState{Delay: make([]uint32, shape.Sites())}, regrowing: make([]int, highest(rates).Regrowth+1),
	}
}

// highest returns the highest l and c of any kind.
func highest(rates []GeramiRates) (top GeramiRates) {
	for _, r := range rates {
		top.Energy, top.Regrowth = max(top.Energy, r.Energy), max(top.Regrowth, r.Regrowth)
	}
	return top
}

// Lattice returns the back end's own part of the engine.
func (g *GeramiEngine) Lattice() Stepper { return g.backend }

// Write implements lattice.Sink. The predators get the l of their sites, and identities in the order of their sites.
func (g *GeramiEngine) Write(first int, src []byte) error {
	s := &g.state
	if first == 0 {
		s.Predators, g.stale = s.Predators[:0], false
	}
	for ; len(src) > 0 && first < g.sites; first, src = first+1, src[4:] {
		if s.Delay[first] = 1 - binary.LittleEndian.Uint32(src); g.kinds.IsOutside(first) {
			s.Delay[first] = Never
		}
	}
	total := len(s.Predators) + sum(src)
	if err := model.CheckStart(float64(total), g.limit); err != nil {
		return err
	}
	if err := g.reserve(total); err != nil {
		return err
	}
	for site := first - g.sites; len(src) > 0; site, src = site+1, src[4:] {
		for range binary.LittleEndian.Uint32(src) {
			s.Predators = append(s.Predators, Predator{site, uint64(len(s.Predators)), int(g.rates[g.kinds.Of(site)].Energy)})
		}
	}
	return nil
}

func (g *GeramiEngine) reserve(predators int) error {
	s := &g.state
	if predators <= cap(s.Predators) {
		return nil
	}
	if err := CheckMemory(2 * predators * PredatorBytes); err != nil {
		return err
	}
	s.Predators = slices.Grow(s.Predators, predators-len(s.Predators))
	return nil
}

// LongestDelay is the most steps that a bare site of one kind waits for its plant.
func (g *GeramiEngine) LongestDelay(kind int) int { return max(int(g.rates[kind].Regrowth)-1, 1) }

// DelayGenerator gives one draw to each bare site of the start, in their order.
func (g *GeramiEngine) DelayGenerator(seed uint64) rand.PCG {
	// The array's own generators are numbered by the index of a value, which stays below this one.
	return random.NewPCG(seed, random.ForStart, uint64(2*g.sites))
}

// Begin implements lattice.Engine. It draws the step in which each bare site gets its plant.
func (g *GeramiEngine) Begin(seed uint64, step int64) error {
	if err := g.refresh(); err != nil {
		return err
	}
	g.begin(seed, step)
	g.eatingRate = 0
	generator := g.DelayGenerator(seed)
	for site, delay := range g.state.Delay {
		if isBare(delay) {
			longest := uint64(g.LongestDelay(g.kinds.Of(site)))
			g.state.Delay[site] = 1 + uint32(generator.Uint64()>>24*longest>>40)
		}
	}
	return g.load()
}

// BeginDrawn takes the place of Write and Begin, after the back end has drawn the random start by
// itself. byDelay counts the sites with each Delay.
func (g *GeramiEngine) BeginDrawn(seed uint64, byDelay []int, predators int) {
	g.begin(seed, 0)
	g.eatingRate, g.stale = 0, true
	g.setPopulations(byDelay, predators)
}

func (g *GeramiEngine) load() error {
	byDelay := make([]int, len(g.regrowing))
	for _, delay := range g.state.Delay {
		if delay != Never {
			byDelay[delay]++
		}
	}
	g.setPopulations(byDelay, len(g.state.Predators))
	return g.backend.Load(&g.state, g.step)
}

func (g *GeramiEngine) setPopulations(byDelay []int, predators int) {
	g.prey, g.predators = byDelay[0], predators
	clear(g.regrowing)
	for delay := 1; delay < len(byDelay); delay++ {
		*g.regrowingAfter(delay) = byDelay[delay]
	}
}

func (g *GeramiEngine) regrowingAfter(steps int) *int {
	return &g.regrowing[(g.step+int64(steps))%int64(len(g.regrowing))]
}

// refresh copies the state from the back end, with the predators in the order of site and identity.
func (g *GeramiEngine) refresh() error {
	if !g.stale {
		return nil
	}
	g.state.Predators = g.state.Predators[:0]
	if err := g.reserve(g.predators); err != nil {
		return err
	}
	if err := g.backend.Store(&g.state, g.step); err != nil {
		return err
	}
	for site := range g.kinds {
		if g.kinds.IsOutside(site) {
			g.state.Delay[site] = Never
		}
	}
	slices.SortFunc(g.state.Predators, func(a, b Predator) int {
		if a.Site != b.Site {
			return a.Site - b.Site
		}
		return cmp.Compare(a.Identity, b.Identity)
	})
	g.stale = false
	return nil
}

// Read implements lattice.Source.
func (g *GeramiEngine) Read(first int, dst []byte) error {
	if err := g.refresh(); err != nil {
		return err
	}
	for ; len(dst) > 0 && first < g.sites; first, dst = first+1, dst[4:] {
		binary.LittleEndian.PutUint32(dst, 1-min(g.state.Delay[first], 1))
	}
	clear(dst)
	from, predators := first-g.sites, g.state.Predators
	for _, predator := range predators[sort.Search(len(predators), func(i int) bool { return predators[i].Site >= from }):] {
		at := 4 * (predator.Site - from)
		if at >= len(dst) {
			break
		}
		count := binary.LittleEndian.Uint32(dst[at:])
		if count == model.MaxCrowd {
			return ErrCrowded
		}
		binary.LittleEndian.PutUint32(dst[at:], count+1)
	}
	return nil
}

// Measure implements lattice.Engine.
func (g *GeramiEngine) Measure(row []float64) error {
	row[2] = g.eatingRate
	return g.densities(row)
}

// Advance implements lattice.Engine.
func (g *GeramiEngine) Advance(steps int64, rows [][]float64) (int, error) {
	g.stale = true
	return g.advance(g.backend, g, steps, rows)
}

func (g *GeramiEngine) applyTally(t *Tally) error {
	g.eatingRate = 0
	if t.Eaten > 0 {
		g.eatingRate = float64(t.Eaten) * float64(g.inside) / (float64(g.predators) * float64(g.prey))
	}
	for kind, r := range g.rates {
		*g.regrowingAfter(int(r.Regrowth) - 1) += t.EatenOn[kind]
	}
	g.prey += *g.regrowingAfter(0) - t.Eaten
	*g.regrowingAfter(0) = 0
	if g.predators += t.Born - t.Died; g.predators > g.limit {
		return limitError(g.limit, float64(g.step), "predators breed faster than they starve", "a smaller b or l")
	}
	return nil
}

// Close implements lattice.Engine.
func (g *GeramiEngine) Close() error {
	g.state = GeramiState{}
	return g.backend.Close()
}
