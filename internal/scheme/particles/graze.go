package particles

import (
	"cmp"
	"encoding/binary"
	"io"
	"math"
	"slices"
	"sort"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/random"
	"github.com/lotka-sim/lotka/internal/core/usage"
)

// Grazer is a predator of Gerami's model.
type Grazer struct {
	Site int
	// Identity keys its random numbers on cpu and gpu, and is its place in the reference's list.
	Identity uint64
	Energy   int
}

// GrazerBytes is the size of a Grazer, and about that of any back end's own form of it.
const GrazerBytes = 24

// Pasture is the whole state of Gerami's model, in the form that all back ends read and write.
type Pasture struct {
	// Wait holds, for each site, the number of steps after which it has a plant: 0 if it has one.
	Wait    []uint32
	Grazers []Grazer
}

// PastureBytes is the memory of a Graze engine before it has predators, beside its Herd's.
func PastureBytes(shape lattice.Shape) int { return 4 * shape.Sites() }

// CheckPasture refuses a lattice whose coordinates, or whose layers along the last axis, cpu and
// gpu cannot number in 32 bits.
func CheckPasture(shape lattice.Shape) error {
	if layers := shape[len(shape)-1]; max(layers, shape.Sites()/layers) > math.MaxInt32 {
		return usage.Refusef("size %v: gerami runs in parallel only while the last side, and the product of the others, are below 2^31", shape).
			Use(usage.SmallerSize, usage.OnReference)
	}
	return nil
}

// Herd is a back end's lattice for Gerami's model.
type Herd interface {
	Stepper
	// Load takes over the state before a step. It keeps no reference to the pasture.
	Load(p *Pasture, step int64) error
	// Store sets every Wait, and appends the predators in any order.
	Store(p *Pasture, step int64) error
}

// Graze is the lattice.Engine of Gerami's model.
type Graze struct {
	census
	rules model.Gerami
	herd  Herd

	pasture Pasture
	// stale says that the herd has moved on from the pasture.
	stale bool
	// due counts the plants that come back when the step number, modulo its length, reaches the index.
	due        []int
	eatingRate float64
}

// NewGraze returns the engine around a back end's lattice.
func NewGraze(rules model.Gerami, shape lattice.Shape, herd Herd) *Graze {
	return &Graze{
		census: census{sites: shape.Sites(), limit: rules.Limit(shape)}, rules: rules, herd: herd,
		pasture: Pasture{Wait: make([]uint32, shape.Sites())}, due: make([]int, rules.Regrowth+1),
	}
}

// Lattice returns the back end's own part of the engine.
func (g *Graze) Lattice() Stepper { return g.herd }

// Write implements lattice.Sink. The predators get full energy, and identities in the order of their sites.
func (g *Graze) Write(first int, src []byte) error {
	p := &g.pasture
	if first == 0 {
		p.Grazers, g.stale = p.Grazers[:0], false
	}
	for ; len(src) > 0 && first < g.sites; first, src = first+1, src[4:] {
		p.Wait[first] = 1 - binary.LittleEndian.Uint32(src)
	}
	total := len(p.Grazers) + sum(src)
	if err := model.CheckStart(float64(total), g.limit); err != nil {
		return err
	}
	if err := g.reserve(total); err != nil {
		return err
	}
	for site := first - g.sites; len(src) > 0; site, src = site+1, src[4:] {
		for range binary.LittleEndian.Uint32(src) {
			p.Grazers = append(p.Grazers, Grazer{site, uint64(len(p.Grazers)), g.rules.Energy})
		}
	}
	return nil
}

func (g *Graze) reserve(grazers int) error {
	p := &g.pasture
	if grazers <= cap(p.Grazers) {
		return nil
	}
	if err := CheckMemory(2 * grazers * GrazerBytes); err != nil {
		return err
	}
	p.Grazers = slices.Grow(p.Grazers, grazers-len(p.Grazers))
	return nil
}

func (g *Graze) longestWait() int { return max(g.rules.Regrowth-1, 1) }

// Begin implements lattice.Engine. It draws the step in which each bare site gets its plant.
func (g *Graze) Begin(seed uint64, step int64) error {
	if err := g.refresh(); err != nil {
		return err
	}
	g.begin(seed, step)
	g.eatingRate = 0
	// The array's own generators are numbered by the index of a value, which stays below this one.
	generator := random.NewPCG(seed, random.ForStart, uint64(2*g.sites))
	longest := uint64(g.longestWait())
	for site, wait := range g.pasture.Wait {
		if wait > 0 {
			g.pasture.Wait[site] = 1 + uint32(generator.Uint64()>>24*longest>>40)
		}
	}
	return g.load()
}

func (g *Graze) load() error {
	byWait := make([]int, len(g.due))
	for _, wait := range g.pasture.Wait {
		byWait[wait]++
	}
	g.prey, g.predators, byWait[0] = byWait[0], len(g.pasture.Grazers), 0
	for wait, count := range byWait {
		*g.dueAfter(wait) = count
	}
	return g.herd.Load(&g.pasture, g.step)
}

func (g *Graze) dueAfter(steps int) *int { return &g.due[(g.step+int64(steps))%int64(len(g.due))] }

// refresh brings the pasture up to the herd, with the predators in the order of site and identity.
func (g *Graze) refresh() error {
	if !g.stale {
		return nil
	}
	g.pasture.Grazers = g.pasture.Grazers[:0]
	if err := g.reserve(g.predators); err != nil {
		return err
	}
	if err := g.herd.Store(&g.pasture, g.step); err != nil {
		return err
	}
	slices.SortFunc(g.pasture.Grazers, func(a, b Grazer) int {
		if a.Site != b.Site {
			return a.Site - b.Site
		}
		return cmp.Compare(a.Identity, b.Identity)
	})
	g.stale = false
	return nil
}

// Read implements lattice.Source.
func (g *Graze) Read(first int, dst []byte) error {
	if err := g.refresh(); err != nil {
		return err
	}
	for ; len(dst) > 0 && first < g.sites; first, dst = first+1, dst[4:] {
		binary.LittleEndian.PutUint32(dst, 1-min(g.pasture.Wait[first], 1))
	}
	clear(dst)
	from, grazers := first-g.sites, g.pasture.Grazers
	for _, grazer := range grazers[sort.Search(len(grazers), func(i int) bool { return grazers[i].Site >= from }):] {
		at := 4 * (grazer.Site - from)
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
func (g *Graze) Measure(row []float64) error {
	row[2] = g.eatingRate
	return g.densities(row)
}

// Advance implements lattice.Engine.
func (g *Graze) Advance(steps int64, rows [][]float64) (int, error) {
	g.stale = true
	return g.advance(g.herd, g, steps, rows)
}

func (g *Graze) enter(t Tally) error {
	g.eatingRate = 0
	if t.Eaten > 0 {
		g.eatingRate = float64(t.Eaten) * float64(g.sites) / (float64(g.predators) * float64(g.prey))
	}
	*g.dueAfter(g.rules.Regrowth - 1) += t.Eaten
	g.prey += *g.dueAfter(0) - t.Eaten
	*g.dueAfter(0) = 0
	if g.predators += t.Born - t.Died; g.predators > g.limit {
		return passed(g.limit, float64(g.step), "predators breed faster than they starve", "a smaller b or l")
	}
	return nil
}

// SaveHidden implements lattice.HiddenState.
func (g *Graze) SaveHidden(to io.Writer) error {
	if err := g.refresh(); err != nil {
		return err
	}
	return encode(to, func(e Encoder) {
		e.Float(g.eatingRate)
		for _, wait := range g.pasture.Wait {
			if wait > 0 {
				e.Int(int(wait))
			}
		}
		for _, grazer := range g.pasture.Grazers {
			e.Word(grazer.Identity)
			e.Int(grazer.Energy)
		}
	})
}

// LoadHidden implements lattice.HiddenState.
func (g *Graze) LoadHidden(from io.Reader) error {
	p := &g.pasture
	err := decode(from, func(d *Decoder) error {
		g.eatingRate = d.Float(math.MaxFloat64)
		for site, wait := range p.Wait {
			if wait > 0 {
				p.Wait[site] = uint32(d.Int(1, g.longestWait()))
			}
		}
		for i := range p.Grazers {
			p.Grazers[i].Identity = d.Word()
			p.Grazers[i].Energy = d.Int(1, g.rules.Energy)
		}
		return nil
	})
	if err != nil {
		return err
	}
	return g.load()
}

// Close implements lattice.Engine.
func (g *Graze) Close() error {
	g.pasture = Pasture{}
	return g.herd.Close()
}
