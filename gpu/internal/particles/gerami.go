package particles

import (
	"slices"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/opengl"
	scheme "github.com/lotka-sim/lotka/internal/scheme/particles"
)

const grazeSource = "#include \"particles/graze.glsl\"\n"

// The passes of a step, in order.
func grazePasses() []string { return []string{"CLAIM", "UNTIE", "FEED"} }

const (
	siteWords = 2
	// longestEpoch keeps the step numbers on the device below 2^31.
	longestEpoch = 1 << 30
)

type herd struct {
	device *opengl.Device
	passes []*opengl.Program
	ledger ledger

	sides      [3]int
	layerSites int
	slabs      []slab
	// The sites count steps from epoch, which is renewed after epochSteps.
	epoch, epochSteps int64

	lists []list
	// grazers is the population, and laidOut what it was when the lists were made.
	grazers, laidOut int
	// batch is the number of steps to queue. It starts small, as those after a halt are wasted.
	batch int
}

// GeramiBytes checks that the device can hold the lattice, and returns its memory before it has predators.
func GeramiBytes(shape lattice.Shape, device opengl.Info) (int, error) {
	if err := scheme.CheckPasture(shape); err != nil {
		return 0, err
	}
	bytes := 4 * siteWords * shape.Sites()
	err := checkLayer(shape, bytes/shape[len(shape)-1], device)
	if device.Software {
		bytes += scheme.PastureBytes(shape)
	}
	return bytes, err
}

// NewGerami returns Gerami's model on a lattice that GeramiBytes has accepted.
func NewGerami(rules model.Gerami, shape lattice.Shape, device opengl.Info) (lattice.Engine, error) {
	if err := scheme.CheckMemory(scheme.PastureBytes(shape)); err != nil {
		return nil, err
	}
	h, err := newHerd(scheme.NewLots(rules, len(shape)), shape, device)
	if err != nil {
		return nil, err
	}
	return scheme.NewGraze(rules, shape, h), nil
}

func newHerd(lots scheme.Lots, shape lattice.Shape, device opengl.Info) (_ *herd, err error) {
	layers := shape[len(shape)-1]
	h := &herd{sides: shape.Sides(), layerSites: shape.Sites() / layers, epochSteps: longestEpoch}
	h.device, err = open(device, func(c *opengl.Context) error {
		for _, pass := range grazePasses() {
			program, err := c.Compile(grazeShader(lots, shape, pass))
			if err != nil {
				return err
			}
			h.passes = append(h.passes, program)
		}
		h.slabs, h.ledger = newSlabs(c, layers, 4*siteWords*h.layerSites), newLedger(c, scheme.MaxBatch)
		return nil
	})
	return h, err
}

func grazeShader(lots scheme.Lots, shape lattice.Shape, pass string) string {
	return shader(grazeSource, map[string]any{
		"CLAIM": "1", "UNTIE": "2", "FEED": "3", "PASS": pass,
		"SIDES": shape.Sides(), "LAST_AXIS": len(shape) - 1, "DIRECTIONS": lots.Directions,
		"BREEDING": lots.Breeding, "ENERGY": lots.Energy, "REGROWTH": lots.Regrowth,
		"RANK_MASK": lots.RankMask, "OFFSPRING_FLAG": scheme.OffspringFlag,
	})
}

// Run takes a batch of steps, up to the first that might overflow a list.
func (h *herd) Run(seed uint64, step int64, tallies []scheme.Tally) (taken int, err error) {
	err = h.device.Do(func(c *opengl.Context) error {
		if err := h.tidy(c, step); err != nil {
			return err
		}
		steps := min(len(tallies), h.batch, h.ledger.pages())
		pages := h.ledger.open(c, steps)
		for i := range steps {
			h.queueStep(c, pages, seed, step+int64(i), i)
		}
		if err := h.ledger.fetch(c, pages); err != nil {
			return err
		}
		for ; taken < steps && !h.ledger.page(1+taken).halted(); taken++ {
			tallies[taken] = h.ledger.page(1 + taken).tally()
			h.grazers += tallies[taken].Born - tallies[taken].Died
		}
		for i := range h.lists {
			h.lists[i] = h.lists[i].after(taken)
		}
		if h.batch = min(2*h.batch, scheme.MaxBatch); taken < steps {
			h.batch = 0
		}
		return nil
	})
	return taken, err
}

// tidy makes new lists after a halt or a collapse, and renews the epoch.
func (h *herd) tidy(c *opengl.Context, step int64) error {
	halted := h.batch == 0
	// After a halt the sites hold claims, which are no step numbers.
	if !halted && step-h.epoch >= h.epochSteps {
		waits := make([]uint32, h.sides[0]*h.sides[1]*h.sides[2])
		if err := h.fetchWaits(c, waits, step); err != nil {
			return err
		}
		h.putWaits(c, waits, step)
	}
	if !halted && (8*h.grazers >= h.laidOut || h.laidOut <= spareGrazers) {
		return nil
	}
	words, err := h.fetchGrazers(c)
	if err != nil {
		return err
	}
	return h.putGrazers(c, words)
}

func (h *herd) queueStep(c *opengl.Context, pages opengl.Range, seed uint64, step int64, ahead int) {
	key := append(keyArgs(seed, step, 1+ahead), uint32(step+1-h.epoch))
	for _, pass := range h.passes {
		for _, l := range h.lists {
			l = l.after(ahead)
			for _, s := range h.slabs {
				args := slices.Concat(key, []uint32{uint32(l.capacity), uint32(s.first), uint32(s.end - s.first)})
				c.Dispatch(pass, pass.Groups(l.capacity), args, pages, l.present.All(), l.next.All(), s.buffer.All())
			}
		}
	}
}

func (h *herd) Close() error { return h.device.Close() }
