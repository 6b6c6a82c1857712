package particles

import (
	"slices"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/opengl"
	scheme "github.com/lotka-sim/lotka/internal/scheme/particles"
)

const geramiSource = "#include \"particles/gerami.glsl\"\n"

// The passes of a step, in order.
func geramiPasses() []string { return []string{"CLAIM", "BREAK_TIES", "UPDATE"} }

const (
	siteWords = 2
	// longestEpoch keeps the step numbers on the device below 2^31.
	longestEpoch = 1 << 30
)

// gerami keeps the plants in chunks of sites, and the predators in lists.
type gerami struct {
	device   *opengl.Device
	passes   []*opengl.Program
	counters counterBuffer

	sides      [3]int
	planeSites int
	chunks     []chunk
	// The sites count steps from epoch, which is renewed after epochSteps.
	epoch, epochSteps int64

	lists []predatorList
	// predators is the population, and uploaded what it was when the lists were made.
	predators, uploaded int
	// batch is the number of steps to queue. It starts small, as those after a halt are wasted.
	batch int
}

// GeramiBytes checks that the device can hold the lattice, and returns its memory before it has predators.
func GeramiBytes(shape lattice.Shape, device opengl.Info) (int, error) {
	if err := scheme.CheckGeramiShape(shape); err != nil {
		return 0, err
	}
	bytes := 4 * siteWords * shape.Sites()
	err := checkPlane(shape, bytes/shape[len(shape)-1], device)
	if device.Software {
		bytes += scheme.GeramiStateBytes(shape)
	}
	return bytes, err
}

// NewGerami returns Gerami's model on a lattice that GeramiBytes has accepted.
func NewGerami(rules model.Gerami, shape lattice.Shape, device opengl.Info) (lattice.Engine, error) {
	if err := scheme.CheckMemory(scheme.GeramiStateBytes(shape)); err != nil {
		return nil, err
	}
	g, err := newGerami(scheme.NewGeramiParams(rules, len(shape)), shape, device)
	if err != nil {
		return nil, err
	}
	return scheme.NewGeramiEngine(rules, shape, g), nil
}

func newGerami(params scheme.GeramiParams, shape lattice.Shape, device opengl.Info) (_ *gerami, err error) {
	planes := shape[len(shape)-1]
	g := &gerami{sides: shape.Sides(), planeSites: shape.Sites() / planes, epochSteps: longestEpoch}
	g.device, err = open(device, func(c *opengl.Context) error {
		for _, pass := range geramiPasses() {
			program, err := c.Compile(geramiShader(params, shape, pass))
			if err != nil {
				return err
			}
			g.passes = append(g.passes, program)
		}
		g.chunks, g.counters = newChunks(c, planes, 4*siteWords*g.planeSites), newCounterBuffer(c, scheme.MaxBatch)
		return nil
	})
	return g, err
}

func geramiShader(params scheme.GeramiParams, shape lattice.Shape, pass string) string {
	return shader(geramiSource, map[string]any{
		"CLAIM": "1", "BREAK_TIES": "2", "UPDATE": "3", "PASS": pass,
		"SIDES": shape.Sides(), "LAST_AXIS": len(shape) - 1, "DIRECTIONS": params.Directions,
		"BREEDING": params.Breeding, "ENERGY": params.Energy, "REGROWTH": params.Regrowth,
		"RANK_MASK": params.RankMask, "OFFSPRING_FLAG": scheme.OffspringFlag,
	})
}

// Run takes a batch of steps, up to the first that might overflow a list.
func (g *gerami) Run(seed uint64, step int64, tallies []scheme.Tally) (taken int, err error) {
	err = g.device.Do(func(c *opengl.Context) error {
		if err := g.prepareBatch(c, step); err != nil {
			return err
		}
		steps := min(len(tallies), g.batch, g.counters.entries())
		entries := g.counters.reset(c, steps)
		for i := range steps {
			g.queueStep(c, entries, seed, step+int64(i), i)
		}
		if err := g.counters.download(c, entries); err != nil {
			return err
		}
		for ; taken < steps && !g.counters.entry(1+taken).halted(); taken++ {
			tallies[taken] = g.counters.entry(1 + taken).tally()
			g.predators += tallies[taken].Born - tallies[taken].Died
		}
		for i := range g.lists {
			g.lists[i] = g.lists[i].after(taken)
		}
		if g.batch = min(2*g.batch, scheme.MaxBatch); taken < steps {
			g.batch = 0
		}
		return nil
	})
	return taken, err
}

// prepareBatch makes new lists after a halt or a collapse, and renews the epoch.
func (g *gerami) prepareBatch(c *opengl.Context, step int64) error {
	halted := g.batch == 0
	// After a halt the sites hold claims, which are no step numbers.
	if !halted && step-g.epoch >= g.epochSteps {
		delays := make([]uint32, g.sides[0]*g.sides[1]*g.sides[2])
		if err := g.downloadDelays(c, delays, step); err != nil {
			return err
		}
		g.uploadDelays(c, delays, step)
	}
	if !halted && (8*g.predators >= g.uploaded || g.uploaded <= sparePredators) {
		return nil
	}
	words, err := g.downloadPredators(c)
	if err != nil {
		return err
	}
	return g.uploadPredators(c, words)
}

func (g *gerami) queueStep(c *opengl.Context, entries opengl.Range, seed uint64, step int64, ahead int) {
	key := append(keyArgs(seed, step, 1+ahead), uint32(step+1-g.epoch))
	for _, pass := range g.passes {
		for _, l := range g.lists {
			l = l.after(ahead)
			for _, part := range g.chunks {
				args := slices.Concat(key, []uint32{uint32(l.capacity), uint32(part.first), uint32(part.end - part.first)})
				c.Dispatch(pass, pass.Groups(l.capacity), args, entries, l.present.All(), l.next.All(), part.buffer.All())
			}
		}
	}
}

func (g *gerami) Close() error { return g.device.Close() }
