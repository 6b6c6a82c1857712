package particles

import (
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	scheme "github.com/lotka-sim/lotka/internal/scheme/particles"
)

// herd cuts the lattice into bands along its last axis. Each has its own plants and predators.
type herd struct {
	lots   scheme.Lots
	philox func(seed uint64, step int64, words []uint64)
	sides  [3]uint32
	last   int
	// bandLayers is the thickness of every band but the last, and layerSites the sites in a layer.
	bandLayers, layerSites int
	bands                  []band
	feeders                []feeder
	// least is the fewest predators that are worth a thread, and checked the most that are known to fit.
	least, checked int

	seed uint64
	step int64
}

// GeramiBytes is the memory of the lattice before it has predators: a bit for each plant, and at
// worst a place in a queue for each bare site.
func GeramiBytes(shape lattice.Shape) int {
	return shape.Sites()/8 + sproutBytes*shape.Sites() + scheme.PastureBytes(shape)
}

// NewGerami returns Gerami's model, exactly. The shape has passed scheme.CheckPasture.
func NewGerami(rules model.Gerami, shape lattice.Shape, options Options) lattice.Engine {
	return scheme.NewGraze(rules, shape, newHerd(scheme.NewLots(rules, len(shape)), shape, options))
}

func newHerd(lots scheme.Lots, shape lattice.Shape, options Options) *herd {
	last := len(shape) - 1
	h := &herd{lots: lots, last: last, layerSites: shape.Sites() / shape[last], feeders: make([]feeder, options.workers(shape.Sites()))}
	if h.philox = philoxEach; options.AVX2 {
		h.philox = philoxVector
	}
	for axis, side := range shape.Sides() {
		h.sides[axis] = uint32(side)
	}
	h.bandLayers, h.least = max(1, options.grain()/h.layerSites), max(1, options.grain()/8)
	for first := 0; first < shape[last]; first += h.bandLayers {
		layers := min(h.bandLayers, shape[last]-first)
		h.bands = append(h.bands, band{
			firstLayer: uint32(first), layers: uint32(layers), firstSite: first * h.layerSites,
			plants: make([]uint64, (layers*h.layerSites+63)/64),
		})
	}
	for i := range h.feeders {
		h.feeders[i].herd = h
	}
	return h
}

func (h *herd) siteOf(g *grazer) int {
	return int(g.place[0]) + int(h.sides[0])*(int(g.place[1])+int(h.sides[1])*int(g.place[2]))
}

// Run takes one step.
func (h *herd) Run(seed uint64, step int64, tallies []scheme.Tally) (int, error) {
	grazers := 0
	for i := range h.bands {
		grazers += len(h.bands[i].grazers)
	}
	if err := h.checkGrowth(grazers); err != nil {
		return 0, err
	}
	h.seed, h.step = seed, step
	feeders := h.feeders[:max(1, min(len(h.feeders), (grazers+len(h.bands))/h.least))]
	shareOut(feeders, len(h.bands), func(f *feeder, i int) { f.hop(&h.bands[i]) })
	shareOut(feeders, len(h.bands), func(f *feeder, i int) {
		b, count := &h.bands[i], len(h.bands)
		b.grazers = append(b.grazers, h.bands[(i+count-1)%count].leaving[0]...)
		b.grazers = append(b.grazers, h.bands[(i+1)%count].leaving[1]...)
		f.feed(b)
	})
	var total report
	for i := range feeders {
		feeders[i].handIn(&total)
	}
	tallies[0] = total.tally
	return 1, nil
}

// checkGrowth asks for room each time that the population has grown by a half. It may double in a
// step, and the lists that it outgrows take a while to be collected.
func (h *herd) checkGrowth(grazers int) error {
	if grazers <= h.checked {
		return nil
	}
	h.checked = grazers * 3 / 2
	return scheme.CheckMemory(2 * h.checked * scheme.GrazerBytes)
}

// Load implements scheme.Herd.
func (h *herd) Load(p *scheme.Pasture, step int64) error {
	h.checked = 0
	if err := h.checkGrowth(len(p.Grazers)); err != nil {
		return err
	}
	shareOut(h.feeders, len(h.bands), func(_ *feeder, i int) { h.bands[i].load(h.waits(p, i), step) })
	x, y := int(h.sides[0]), int(h.sides[1])
	for _, g := range p.Grazers {
		b := &h.bands[g.Site/(h.bandLayers*h.layerSites)]
		b.grazers = append(b.grazers, grazer{g.Identity, [3]uint32{uint32(g.Site % x), uint32(g.Site / x % y), uint32(g.Site / x / y)}, uint32(g.Energy)})
	}
	return nil
}

// Store implements scheme.Herd.
func (h *herd) Store(p *scheme.Pasture, step int64) error {
	for i := range h.bands {
		h.bands[i].store(h.waits(p, i), step)
		for _, g := range h.bands[i].grazers {
			p.Grazers = append(p.Grazers, scheme.Grazer{Site: h.siteOf(&g), Identity: g.identity, Energy: int(g.energy)})
		}
	}
	return nil
}

func (h *herd) waits(p *scheme.Pasture, band int) []uint32 {
	return p.Wait[h.bands[band].firstSite:][:int(h.bands[band].layers)*h.layerSites]
}

func (h *herd) Close() error {
	h.bands, h.feeders = nil, nil
	return nil
}
