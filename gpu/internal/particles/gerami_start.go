package particles

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"

	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/opengl"
)

// The passes of gerami_start.glsl.
const (
	countBare = iota
	countPredators
	placePlants
	placePredators
)

const (
	// mostOnSite keeps the loop over a strip's predators within llvmpipe's limit.
	mostOnSite = 200
	// placeCost is the instructions for a predator. histogramCost stands for the wait at a word of the
	// histogram, which all bare sites may share.
	placeCost     = 30
	histogramCost = 2000
	// generatorWords come before the histogram of the delays.
	generatorWords = 4
)

func geramiStartShader() string {
	return startShader("gerami_start.glsl", map[string]any{
		"COUNT_BARE": countBare, "COUNT_PREDATORS": countPredators, "PLACE_PLANTS": placePlants, "PLACE_PREDATORS": placePredators,
		"GENERATOR_WORDS": generatorWords, "HEADER_WORDS": headerBytes / 4, "PREDATOR_WORDS": predatorWords,
	})
}

// Reset implements backend.Resetter. Delays and identities go by the order of the sites, so a first
// pass counts the bare sites and the predators of each strip, and the host adds up those counts.
// The shader knows nothing of an outside, and has one l and one c.
func (e *geramiEngine) Reset(densities map[string]float64, seed uint64) error {
	if w := model.WorldOf(e.start.rules); w.Landscape.HasOutside() || w.Varied("l").ByKind() || w.Varied("c").ByKind() {
		return errors.ErrUnsupported
	}
	device := e.lattice.device
	start, fits, err := e.start.describe(densities, seed, device.Info)
	if err != nil {
		return err
	}
	most := int(start.Layers[1].Lowest) + len(start.Layers[1].Bounds)
	byDelay, predators := make([]int, 1+e.LongestDelay(0)), 0
	if !fits || most > mostOnSite || 4*(generatorWords+len(byDelay)) > device.Limits.BlockBytes {
		return e.start.copyFromHost(e, start, seed)
	}
	err = e.start.draw(device, start, seed, func(d *drawing) (err error) {
		d.program.Cost = stripSites * (drawCost + histogramCost)
		if err := e.drawPlants(d, byDelay); err != nil {
			return err
		}
		d.program.Cost = stripSites * (drawCost + most*placeCost)
		predators, err = e.drawPredators(d)
		return err
	})
	if err != nil {
		return err
	}
	e.BeginDrawn(seed, byDelay, predators)
	return nil
}

// count returns a layer's part in a chunk, each of whose strips holds the count before it, and the count of all.
func (g *gerami) count(d *drawing, layer int, part chunk) (layerPart, int, error) {
	counted := d.newPart(layer, part.first*g.planeSites, part.end*g.planeSites)
	d.dispatch(counted, opengl.Words([]int{countBare, countPredators}[layer]), part.buffer.All(), part.buffer.All())
	total, before, err := d.accumulate(counted)
	d.context.Upload(counted.strips, 0, memory.View[byte](before))
	return counted, total, err
}

// drawPlants fills the sites, and counts them by their delay.
func (e *geramiEngine) drawPlants(d *drawing, byDelay []int) error {
	g, first := e.lattice, e.DelayGenerator(d.seed)
	state, err := first.MarshalBinary()
	if err != nil {
		return err
	}
	// The state ends with its 128 bits, the highest first.
	slices.Reverse(state)
	results := make([]uint32, generatorWords+len(byDelay))
	for i := range generatorWords {
		results[i] = binary.LittleEndian.Uint32(state[4*i:])
	}
	buffer := d.newBuffer(4 * len(results))
	for _, part := range g.chunks {
		counted, bare, err := g.count(d, 0, part)
		if err != nil {
			return err
		}
		d.context.Clear(buffer.All())
		d.dispatch(counted, slices.Concat(opengl.Words(placePlants, e.LongestDelay(0)), results[:generatorWords]), part.buffer.All(), buffer.All())
		if err := d.context.Download(memory.View[byte](results), buffer, 0); err != nil {
			return err
		}
		for delay, sites := range results[generatorWords:] {
			byDelay[delay] += int(sites)
		}
		byDelay[0] += counted.end - counted.first - bare
	}
	g.epoch = 0
	return nil
}

// drawPredators fills the lists, and returns the population.
func (e *geramiEngine) drawPredators(d *drawing) (int, error) {
	g, rules := e.lattice, d.rules.(model.Gerami)
	// The predators of chunk i are numbered from firsts[i] up to firsts[i+1].
	parts, firsts := make([]layerPart, len(g.chunks)), make([]int, len(g.chunks)+1)
	for i, part := range g.chunks {
		counted, predators, err := g.count(d, 1, part)
		if err != nil {
			return 0, err
		}
		if predators > math.MaxUint32 {
			return 0, opengl.ErrOutOfMemory // Their lists would take 500 GB.
		}
		parts[i], firsts[i+1] = counted, firsts[i]+predators
	}
	predators := firsts[len(parts)]
	if err := model.CheckStart(float64(predators), rules.Limit(d.array.Shape)); err != nil {
		return 0, err
	}
	return predators, g.beginLists(d.context, predators, func(list *opengl.Buffer, first, end int) {
		for i, part := range parts {
			if firsts[i] < end && first < firsts[i+1] {
				var corner [3]int
				corner[len(d.array.Shape)-1] = g.chunks[i].first
				args := opengl.Words(placePredators, rules.Energy, firsts[i], firsts[i]>>32, firsts[i]-first, end-first,
					g.sides[0], g.sides[1], corner[0], corner[1], corner[2])
				d.dispatch(part, args, list.All(), list.All())
			}
		}
	})
}
