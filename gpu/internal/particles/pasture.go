package particles

import (
	"slices"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/opengl"
	scheme "github.com/lotka-sim/lotka/internal/scheme/particles"
)

// A list, as graze.glsl lays it out.
const (
	headerWords = 2
	grazerWords = 6
	// spareGrazers saves a small population from frequent new lists.
	spareGrazers = 256
)

// list holds some of the predators, and their offspring. A step copies it from one buffer to the other.
type list struct {
	present, next *opengl.Buffer
	capacity      int
}

func (l list) after(steps int) list {
	if steps%2 == 1 {
		l.present, l.next = l.next, l.present
	}
	return l
}

// Load implements scheme.Herd.
func (h *herd) Load(p *scheme.Pasture, step int64) error {
	if err := scheme.CheckMemory(4 * grazerWords * len(p.Grazers)); err != nil {
		return err
	}
	x, y := h.sides[0], h.sides[1]
	words := make([]uint32, 0, grazerWords*len(p.Grazers))
	for _, g := range p.Grazers {
		words = append(words, uint32(g.Identity), uint32(g.Identity>>32), uint32(g.Site%x), uint32(g.Site/x%y), uint32(g.Site/x/y), uint32(g.Energy))
	}
	return h.device.Do(func(c *opengl.Context) error {
		h.putWaits(c, p.Wait, step)
		return h.putGrazers(c, words)
	})
}

// Store implements scheme.Herd.
func (h *herd) Store(p *scheme.Pasture, step int64) error {
	return h.device.Do(func(c *opengl.Context) error {
		words, err := h.fetchGrazers(c)
		if err != nil {
			return err
		}
		for g := range slices.Chunk(words, grazerWords) {
			site := int(g[2]) + h.sides[0]*(int(g[3])+h.sides[1]*int(g[4]))
			p.Grazers = append(p.Grazers, scheme.Grazer{Site: site, Identity: uint64(g[0]) | uint64(g[1])<<32, Energy: int(g[5])})
		}
		return h.fetchWaits(c, p.Wait, step)
	})
}

// putGrazers makes lists that are at most half full, so that the next step cannot halt.
func (h *herd) putGrazers(c *opengl.Context, words []uint32) error {
	for _, l := range h.lists {
		c.Free(l.present)
		c.Free(l.next)
	}
	h.lists, h.grazers, h.laidOut, h.batch = nil, len(words)/grazerWords, len(words)/grazerWords, 1
	if h.device.Software {
		if err := scheme.CheckMemory(4 * 4 * len(words)); err != nil {
			return err
		}
	}
	most := (c.Limits.BlockBytes/4 - headerWords) / grazerWords
	lists := 1 + h.grazers/(most/2)
	for i := range lists {
		first, end := lattice.Split(h.grazers, i, lists)
		capacity := min(2*(end-first)+spareGrazers, most)
		bytes := 4 * (headerWords + grazerWords*capacity)
		l := list{c.NewBuffer(bytes), c.NewBuffer(bytes), capacity}
		c.Upload(l.present, 0, memory.View[byte]([]uint32{uint32(end - first)}))
		c.Upload(l.present, 4*headerWords, memory.View[byte](words[first*grazerWords:end*grazerWords]))
		h.lists = append(h.lists, l)
	}
	return nil
}

func (h *herd) fetchGrazers(c *opengl.Context) ([]uint32, error) {
	if err := scheme.CheckMemory(4 * grazerWords * h.grazers); err != nil {
		return nil, err
	}
	words := make([]uint32, 0, grazerWords*h.grazers)
	for _, l := range h.lists {
		var count [1]uint32
		if err := c.Download(memory.View[byte](count[:]), l.present, 0); err != nil {
			return nil, err
		}
		first, more := len(words), int(count[0])*grazerWords
		words = slices.Grow(words, more)[:first+more]
		if err := c.Download(memory.View[byte](words[first:]), l.present, 4*headerWords); err != nil {
			return nil, err
		}
	}
	return words, nil
}

// pieces cuts the sites into stretches that are small, and lie in one slab. Words is room for their device form.
func (h *herd) pieces(waits []uint32, use func(buffer *opengl.Buffer, offset int, waits, words []uint32) error) error {
	const pieceSites = 1 << 20
	words := make([]uint32, siteWords*min(len(waits), pieceSites))
	for _, s := range h.slabs {
		offset := 0
		for piece := range slices.Chunk(waits[s.first*h.layerSites:s.end*h.layerSites], pieceSites) {
			if err := use(s.buffer, offset, piece, words[:siteWords*len(piece)]); err != nil {
				return err
			}
			offset += 4 * siteWords * len(piece)
		}
	}
	return nil
}

func (h *herd) putWaits(c *opengl.Context, waits []uint32, step int64) {
	h.epoch = step
	// The context keeps the failure of an upload.
	_ = h.pieces(waits, func(buffer *opengl.Buffer, offset int, waits, words []uint32) error {
		for i, wait := range waits {
			words[siteWords*i] = wait
		}
		c.Upload(buffer, offset, memory.View[byte](words))
		return nil
	})
}

func (h *herd) fetchWaits(c *opengl.Context, waits []uint32, step int64) error {
	now := uint32(step - h.epoch)
	return h.pieces(waits, func(buffer *opengl.Buffer, offset int, waits, words []uint32) error {
		err := c.Download(memory.View[byte](words), buffer, offset)
		for i := range waits {
			waits[i] = max(words[siteWords*i], now) - now
		}
		return err
	})
}
