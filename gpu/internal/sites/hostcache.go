package sites

import (
	"cmp"

	"github.com/lotka-sim/lotka/gpu/internal/download"
	"github.com/lotka-sim/lotka/internal/core/memory"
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
	place      opengl.Range
	first, end int
	words      []uint32
	changed    bool
}

// hostCache lends sheets to the host a page at a time, so that a lattice is never copied whole.
type hostCache struct {
	*Plan
	device    *opengl.Device
	chunks    []chunk
	order     wordOrder
	downloads download.Pipeline
	// pages are by first slab, and so are those that have been written since the last drop.
	pages   map[int]*page
	written map[int]bool
	recent  *page
	// err is the first failure of the device.
	err error
}

func newHostCache(p *Plan, device *opengl.Device, chunks []chunk) *hostCache {
	return &hostCache{
		Plan: p, device: device, chunks: chunks, order: newWordOrder(p.scheme.Layout),
		pages: map[int]*page{}, written: map[int]bool{},
	}
}

func (h *hostCache) sheets(changing bool) checkerboard.Sheets {
	return func(sheet int) []uint32 {
		slab := sheet / 2
		if slab < h.first || slab >= h.end {
			return nil
		}
		if h.recent == nil || slab < h.recent.first || slab >= h.recent.end {
			h.recent = h.fetch(slab, changing)
		}
		h.recent.changed = h.recent.changed || changing
		return h.recent.words[(sheet-2*h.recent.first)*h.sheetBytes/4:][:h.sheetBytes/4]
	}
}

// pageOf returns the page of a slab, without its words.
func (h *hostCache) pageOf(slab int) page {
	holder, slabs := h.chunks[(slab-h.first)/h.bufferSlabs], max(1, pageBytes/(2*h.sheetBytes))
	first := slab - (slab-holder.first)%slabs
	end := min(first+slabs, holder.end)
	return page{place: holder.Range(2*(first-holder.first)*h.sheetBytes, 2*(end-first)*h.sheetBytes), first: first, end: end}
}

func (h *hostCache) fetch(slab int, changing bool) *page {
	p := h.pageOf(slab)
	if kept := h.pages[p.first]; kept != nil {
		return kept
	}
	if h.scheme.Lanes[h.scheme.Dim()-1] <= mostPasses {
		h.evict()
	}
	p.words, h.pages[p.first] = make([]uint32, p.place.Size/4), &p
	// A state is set whole, so a page matters only if an earlier pass has put some of the new lanes there.
	if changing && !h.written[p.first] {
		return &p
	}
	var next opengl.Range
	if p.end < h.end && h.pages[p.end] == nil {
		next = h.pageOf(p.end).place
	}
	h.do(func(c *opengl.Context) error { return h.downloads.Read(c, memory.View[byte](p.words), p.place, next) })
	h.order.toHost(p.words)
	return &p
}

func (h *hostCache) do(f func(*opengl.Context) error) { h.err = cmp.Or(h.err, h.device.Do(f)) }

// evict hands every change to the device, and forgets all pages.
func (h *hostCache) evict() {
	for _, p := range h.pages {
		if p.changed {
			h.written[p.first] = true
			h.downloads.Forget(p.place)
			h.do(func(c *opengl.Context) error {
				h.order.upload(c, p.place.Buffer, p.place.Offset, p.words)
				return nil
			})
		}
	}
	clear(h.pages)
	h.recent = nil
}

// drop leaves the lattice to the device, which may then change it.
func (h *hostCache) drop() error {
	h.evict()
	h.downloads.ForgetAll()
	clear(h.written)
	return h.err
}
