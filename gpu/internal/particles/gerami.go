package particles

import (
	"math"
	"slices"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/opengl"
	scheme "github.com/lotka-sim/lotka/internal/scheme/particles"
)

const (
	siteWords = 2
	// longestEpoch keeps the step numbers on the device below 2^31.
	longestEpoch = 1 << 30

	// geramiStages is the number of passes that gerami.glsl has. A step without a tie takes only two.
	geramiStages = 3
	// A batch has at least shortestBatch steps, if so many are offered.
	shortestBatch = 16
	// moveBytes is a predator's traffic in a step: it is read twice and written once, and each pass
	// fetches and writes back the 32 bytes around its site.
	moveBytes = 3*predatorBytes + 2*2*32
)

// gerami keeps the plants in chunks of sites, and the predators in lists.
type gerami struct {
	device   *opengl.Device
	program  *opengl.Program
	counters counterBuffer
	// rates is nil where the shader has them as constants.
	rates *rateBuffer[scheme.GeramiRates]

	sides      [3]int
	planeSites int
	chunks     []chunk
	// The sites count steps from epoch, which is renewed after epochSteps.
	epoch, epochSteps int64

	lists     []predatorList
	predators int
	// growth is the factor by which births alone could raise the population in a step.
	growth float64
	// full says that a list has halted the last batch. The rounds after a halt are wasted, so the next
	// batch gets only batchSteps, which is about twice what the last one took.
	full       bool
	batchSteps int
}

// geramiEngine is a backend.Counter and a backend.Resetter.
type geramiEngine struct {
	*scheme.GeramiEngine
	lattice *gerami
	start   starter
}

// Work implements backend.Counter.
func (e *geramiEngine) Work() opengl.Work { return e.lattice.device.Work() }

// GeramiBytes checks that the device can hold the lattice, and returns its memory before it has predators.
func GeramiBytes(world model.World, shape lattice.Shape, device opengl.Info) (int, error) {
	if err := scheme.CheckGeramiShape(shape); err != nil {
		return 0, err
	}
	device = device.WithRoomFor(geramiTableBytes(world))
	bytes, planes := 4*siteWords*shape.Sites(), shape[len(shape)-1]
	err := checkBlock(shape, bytes/planes, device)
	if scheme.HasKinds(world) {
		bytes += kindsBytes(shape.Sites(), planes, bytes, device)
	}
	if device.UsesHostMemory() {
		bytes += scheme.GeramiStateBytes(world, shape)
	}
	return bytes, err
}

// NewGerami returns Gerami's model on a lattice that GeramiBytes has accepted.
func NewGerami(rules model.Gerami, shape lattice.Shape, device opengl.Info) (lattice.Engine, error) {
	if err := scheme.CheckMemory(scheme.GeramiStateBytes(rules.World, shape)); err != nil {
		return nil, err
	}
	engine, err := newGerami(rules, scheme.NewGeramiParams(rules, len(shape)), shape, device.WithRoomFor(geramiTableBytes(rules.World)))
	if err != nil {
		return nil, err
	}
	return engine, nil
}

func newGerami(rules model.Gerami, params scheme.GeramiParams, shape lattice.Shape, device opengl.Info) (_ *geramiEngine, err error) {
	planes := shape[len(shape)-1]
	g := &gerami{sides: shape.Sides(), planeSites: shape.Sites() / planes, epochSteps: longestEpoch, batchSteps: shortestBatch}
	for kind := range params.Rates {
		g.growth = max(g.growth, 1+rules.Varied("b").Bounds(rules.Breeding, kind).High)
	}
	g.device, err = open(device, func(c *opengl.Context) (err error) {
		if g.program, err = c.Compile(geramiShader(rules.World, params, shape)); err != nil {
			return err
		}
		g.chunks = newChunks(c, planes, 4*siteWords*g.planeSites)
		g.counters = newCounterBuffer(c, geramiRounds(scheme.MaxBatch), geramiEntryWords(rules.World))
		if ratesVary(rules.World) {
			g.rates = newRateBuffer(c, nil, &params.StepRates, appendGeramiRates)
		}
		uploadKinds(c, g.chunks, params.Kinds)
		return nil
	})
	if err != nil {
		return nil, err
	}
	start := starter{rules: rules, array: rules.Array(shape, model.Numerics{}), source: geramiStartShader()}
	return &geramiEngine{scheme.NewGeramiEngine(rules, shape, g), g, start}, nil
}

// geramiRounds gives each step two rounds, and the batch one to spare for a tie.
func geramiRounds(steps int) int { return 2*steps + 1 }

// Run takes a batch of whole steps. It falls short after ties, or when a list has no room for another step.
func (g *gerami) Run(seed uint64, step int64, tallies []scheme.Tally) (taken int, err error) {
	err = g.device.Do(func(c *opengl.Context) error {
		if err := g.prepareBatch(c, step); err != nil {
			return err
		}
		steps := min(len(tallies), g.batchSteps)
		if g.rates != nil {
			steps = g.rates.prepare(c, step, steps)
		}
		next := batch{seed: seed, step: step, steps: steps, rounds: min(geramiRounds(steps), g.counters.rounds()), before: afterStep(geramiStages)}
		entries, err := g.counters.run(c, next, func(round int, counters opengl.Range, args []uint32) {
			g.queueRound(c, counters, append(args, uint32(step-g.epoch)), 1+round/2)
		})
		for _, e := range entries {
			if e.endsStep(geramiStages) {
				tally := e.tally()
				if g.counters.stride == entryWords {
					tally.EatenOn[0] = tally.Eaten
				}
				tallies[taken], g.predators, g.full = tally, g.predators+tally.Born-tally.Died, e.halted()
				c.CountBytes(g.traffic(tally.Moves))
				taken++
			}
		}
		for i := range g.lists {
			g.lists[i] = g.lists[i].after(taken)
		}
		if g.full || taken == g.batchSteps {
			g.batchSteps = max(2*taken, shortestBatch)
		}
		return err
	})
	return taken, err
}

// prepareBatch renews the epoch and the lists, if they are due.
func (g *gerami) prepareBatch(c *opengl.Context, step int64) error {
	if step-g.epoch >= g.epochSteps {
		delays := make([]uint32, g.sides[0]*g.sides[1]*g.sides[2])
		if err := g.downloadDelays(c, delays, step); err != nil {
			return err
		}
		g.uploadDelays(c, delays, step)
	}
	return g.fitLists(c)
}

// queueRound has an invocation for each predator that there may well be after so many steps. The device
// ends the batch if there are more.
func (g *gerami) queueRound(c *opengl.Context, counters opengl.Range, args []uint32, steps int) {
	expected := float64(g.predators+g.predators/16+sparePredators) * math.Pow(g.growth, float64(steps))
	for _, l := range g.lists {
		room := int(min(float64(l.room), expected))
		for _, part := range g.chunks {
			ranges := []opengl.Range{counters, l.present.All(), l.next.All(), part.buffer.All()}
			if g.rates != nil {
				ranges = part.withKinds(append(ranges, g.rates.All())...)
			}
			c.Dispatch(g.program, g.program.Groups(room), slices.Concat(args, opengl.Words(room, part.first, part.end-part.first)), ranges...)
		}
	}
}

// traffic reckons the bytes of a step. Each pass fetches the 32 bytes around a predator's kind too.
func (g *gerami) traffic(moves int) int {
	if g.chunks[0].kinds != nil {
		return (moveBytes + 2*32) * moves
	}
	return moveBytes * moves
}

func (g *gerami) Close() error { return g.device.Close() }
