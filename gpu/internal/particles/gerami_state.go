package particles

import (
	"slices"

	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/opengl"
	scheme "github.com/lotka-sim/lotka/internal/scheme/particles"
)

// Load implements scheme.GeramiLattice.
func (g *gerami) Load(state *scheme.GeramiState, step int64) error {
	if err := scheme.CheckMemory(predatorBytes * len(state.Predators)); err != nil {
		return err
	}
	x, y := g.sides[0], g.sides[1]
	words := make([]uint32, 0, predatorWords*len(state.Predators))
	for _, p := range state.Predators {
		words = append(words, uint32(p.Identity), uint32(p.Identity>>32), uint32(p.Site%x), uint32(p.Site/x%y), uint32(p.Site/x/y), uint32(p.Energy))
	}
	return g.device.Do(func(c *opengl.Context) error {
		g.uploadDelays(c, state.Delay, step)
		return g.beginLists(c, len(state.Predators), func(to *opengl.Buffer, first, end int) {
			c.Upload(to, headerBytes, memory.View[byte](words[first*predatorWords:end*predatorWords]))
		})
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

func (g *gerami) downloadPredators(c *opengl.Context) ([]uint32, error) {
	if err := scheme.CheckMemory(predatorBytes * g.predators); err != nil {
		return nil, err
	}
	held, err := g.heldRanges(c)
	if err != nil {
		return nil, err
	}
	words := make([]uint32, predatorWords*g.predators)
	rest := memory.View[byte](words)
	for _, r := range held {
		if err := c.Download(rest[:r.Size], r.Buffer, r.Offset); err != nil {
			return nil, err
		}
		rest = rest[r.Size:]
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
			if delays[i] = words[siteWords*i]; delays[i] != scheme.Never {
				delays[i] = max(delays[i], now) - now
			}
		}
		return err
	})
}
