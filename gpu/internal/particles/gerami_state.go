package particles

import (
	"slices"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/opengl"
	scheme "github.com/lotka-sim/lotka/internal/scheme/particles"
)

// A list, as gerami.glsl lays it out.
const (
	headerWords   = 2
	predatorWords = 6
	// sparePredators saves a small population from frequent new lists.
	sparePredators = 256
)

// predatorList holds some of the predators, and their offspring. A step copies it from one buffer to the other.
type predatorList struct {
	present, next *opengl.Buffer
	capacity      int
}

func (l predatorList) after(steps int) predatorList {
	if steps%2 == 1 {
		l.present, l.next = l.next, l.present
	}
	return l
}

// Load implements scheme.GeramiLattice.
func (g *gerami) Load(state *scheme.GeramiState, step int64) error {
	if err := scheme.CheckMemory(4 * predatorWords * len(state.Predators)); err != nil {
		return err
	}
	x, y := g.sides[0], g.sides[1]
	words := make([]uint32, 0, predatorWords*len(state.Predators))
	for _, p := range state.Predators {
		words = append(words, uint32(p.Identity), uint32(p.Identity>>32), uint32(p.Site%x), uint32(p.Site/x%y), uint32(p.Site/x/y), uint32(p.Energy))
	}
	return g.device.Do(func(c *opengl.Context) error {
		g.uploadDelays(c, state.Delay, step)
		return g.uploadPredators(c, words)
	})
}

// Store implements scheme.GeramiLattice.
func (g *gerami) Store(state *scheme.GeramiState, step int64) error {
	return g.device.Do(func(c *opengl.Context) error {
		words, err := g.downloadPredators(c)
		if err != nil {
			return err
		}
		for p := range slices.Chunk(words, predatorWords) {
			site := int(p[2]) + g.sides[0]*(int(p[3])+g.sides[1]*int(p[4]))
			state.Predators = append(state.Predators, scheme.Predator{Site: site, Identity: uint64(p[0]) | uint64(p[1])<<32, Energy: int(p[5])})
		}
		return g.downloadDelays(c, state.Delay, step)
	})
}

// uploadPredators makes lists that are at most half full, so that the next step cannot halt.
func (g *gerami) uploadPredators(c *opengl.Context, words []uint32) error {
	for _, l := range g.lists {
		c.Free(l.present)
		c.Free(l.next)
	}
	g.lists, g.predators, g.uploaded, g.batch = nil, len(words)/predatorWords, len(words)/predatorWords, 1
	if g.device.Software {
		if err := scheme.CheckMemory(4 * 4 * len(words)); err != nil {
			return err
		}
	}
	most := (c.Limits.BlockBytes/4 - headerWords) / predatorWords
	lists := 1 + g.predators/(most/2)
	for i := range lists {
		first, end := lattice.Split(g.predators, i, lists)
		capacity := min(2*(end-first)+sparePredators, most)
		bytes := 4 * (headerWords + predatorWords*capacity)
		l := predatorList{c.NewBuffer(bytes), c.NewBuffer(bytes), capacity}
		c.Upload(l.present, 0, memory.View[byte]([]uint32{uint32(end - first)}))
		c.Upload(l.present, 4*headerWords, memory.View[byte](words[first*predatorWords:end*predatorWords]))
		g.lists = append(g.lists, l)
	}
	return nil
}

func (g *gerami) downloadPredators(c *opengl.Context) ([]uint32, error) {
	if err := scheme.CheckMemory(4 * predatorWords * g.predators); err != nil {
		return nil, err
	}
	words := make([]uint32, 0, predatorWords*g.predators)
	for _, l := range g.lists {
		var count [1]uint32
		if err := c.Download(memory.View[byte](count[:]), l.present, 0); err != nil {
			return nil, err
		}
		first, more := len(words), int(count[0])*predatorWords
		words = slices.Grow(words, more)[:first+more]
		if err := c.Download(memory.View[byte](words[first:]), l.present, 4*headerWords); err != nil {
			return nil, err
		}
	}
	return words, nil
}

// pieces cuts the sites into small pieces that lie in one chunk. Words is scratch for their device form.
func (g *gerami) pieces(delays []uint32, use func(buffer *opengl.Buffer, offset int, delays, words []uint32) error) error {
	const pieceSites = 1 << 20
	words := make([]uint32, siteWords*min(len(delays), pieceSites))
	for _, part := range g.chunks {
		offset := 0
		for piece := range slices.Chunk(delays[part.first*g.planeSites:part.end*g.planeSites], pieceSites) {
			if err := use(part.buffer, offset, piece, words[:siteWords*len(piece)]); err != nil {
				return err
			}
			offset += 4 * siteWords * len(piece)
		}
	}
	return nil
}

func (g *gerami) uploadDelays(c *opengl.Context, delays []uint32, step int64) {
	g.epoch = step
	// The context keeps the failure of an upload.
	_ = g.pieces(delays, func(buffer *opengl.Buffer, offset int, delays, words []uint32) error {
		for i, delay := range delays {
			words[siteWords*i] = delay
		}
		c.Upload(buffer, offset, memory.View[byte](words))
		return nil
	})
}

func (g *gerami) downloadDelays(c *opengl.Context, delays []uint32, step int64) error {
	now := uint32(step - g.epoch)
	return g.pieces(delays, func(buffer *opengl.Buffer, offset int, delays, words []uint32) error {
		err := c.Download(memory.View[byte](words), buffer, offset)
		for i := range delays {
			delays[i] = max(words[siteWords*i], now) - now
		}
		return err
	})
}
