package sites

import (
	"cmp"

	"github.com/lotka-sim/lotka/internal/opengl"
	"github.com/lotka-sim/lotka/internal/scheme/checkerboard"
)

const (
	pageBytes = 4 << 20
	// Reading in order passes over the lattice once for each lane of the last axis. Beyond this
	// many, as in 1D, all pages stay on the host until the next step.
	mostPasses = 16
)

// page is the host's copy of some slabs of one chunk.
type page struct {
	chunk      chunk
	first, end int
	words      []uint32
	changed    bool
}

// hostCache lends sheets to the host a page at a time, so that a lattice is never copied whole.
type hostCache struct {
	*Plan
	device *opengl.Device
	chunks []chunk
	order  wordOrder
	// pages are by first slab.
	pages  map[int]*page
	recent *page
	// err is the first failure of the device.
	err error
}

func newHostCache(p *Plan, device *opengl.Device, chunks []chunk) *hostCache {
	return &hostCache{Plan: p, device: device, chunks: chunks, order: newWordOrder(p.scheme.Layout), pages: map[int]*page{}}
}

func (h *hostCache) sheets(changing bool) checkerboard.Sheets {
	return func(sheet int) []uint32 {
		slab := sheet / 2
		if slab < h.first || slab >= h.end {
			return nil
		}
		if h.recent == nil || slab < h.recent.first || slab >= h.recent.end {
			h.recent = h.pageOf(slab)
		}
		h.recent.changed = h.recent.changed || changing
		return h.recent.words[(sheet-2*h.recent.first)*h.sheetBytes/4:][:h.sheetBytes/4]
	}
}

func (h *hostCache) pageOf(slab int) *page {
	holder, slabs := h.chunks[(slab-h.first)/h.bufferSlabs], max(1, pageBytes/(2*h.sheetBytes))
	first := slab - (slab-holder.first)%slabs
	if kept := h.pages[first]; kept != nil {
		return kept
	}
	if h.scheme.Lanes[h.scheme.Dim()-1] <= mostPasses {
		_ = h.drop() // Kept in h.err.
	}
	p := &page{chunk: holder, first: first, end: min(first+slabs, holder.end)}
	p.words = make([]uint32, 2*(p.end-p.first)*h.scheme.SheetWords())
	h.err = cmp.Or(h.err, h.device.Do(func(c *opengl.Context) error { return h.order.download(c, p.words, holder.Buffer, h.offset(p)) }))
	h.pages[first] = p
	return p
}

func (h *hostCache) offset(p *page) int { return 2 * (p.first - p.chunk.first) * h.sheetBytes }

// drop hands every change to the device, and forgets all pages.
func (h *hostCache) drop() error {
	for _, p := range h.pages {
		if p.changed {
			h.err = cmp.Or(h.err, h.device.Do(func(c *opengl.Context) error {
				h.order.upload(c, p.chunk.Buffer, h.offset(p), p.words)
				return nil
			}))
		}
	}
	clear(h.pages)
	h.recent = nil
	return h.err
}
