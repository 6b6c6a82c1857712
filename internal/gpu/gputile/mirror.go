package gputile

import (
	"cmp"

	"github.com/lotka-sim/lotka/internal/checkerboard"
	"github.com/lotka-sim/lotka/internal/gpu/opengl"
)

const (
	pageBytes = 4 << 20
	// Reading in order passes over the lattice once for each lane of the last axis. Beyond this
	// many, as in 1D, all pages stay on the host until the next step.
	mostPasses = 16
)

// page is the host's copy of some slabs of one piece.
type page struct {
	piece      piece
	first, end int
	words      []uint32
	changed    bool
}

// mirror lends sheets to the host a page at a time, so that a lattice is never copied whole.
type mirror struct {
	*Plan
	device *opengl.Device
	pieces []piece
	order  order
	// pages are by first slab.
	pages  map[int]*page
	recent *page
	// err is the first failure of the device.
	err error
}

func newMirror(p *Plan, device *opengl.Device, pieces []piece) *mirror {
	return &mirror{Plan: p, device: device, pieces: pieces, order: newOrder(p.scheme.Layout), pages: map[int]*page{}}
}

func (m *mirror) sheets(changing bool) checkerboard.Sheets {
	return func(sheet int) []uint32 {
		slab := sheet / 2
		if slab < m.first || slab >= m.end {
			return nil
		}
		if m.recent == nil || slab < m.recent.first || slab >= m.recent.end {
			m.recent = m.pageOf(slab)
		}
		m.recent.changed = m.recent.changed || changing
		return m.recent.words[(sheet-2*m.recent.first)*m.sheetBytes/4:][:m.sheetBytes/4]
	}
}

func (m *mirror) pageOf(slab int) *page {
	holder, slabs := m.pieces[(slab-m.first)/m.bufferSlabs], max(1, pageBytes/(2*m.sheetBytes))
	first := slab - (slab-holder.first)%slabs
	if kept := m.pages[first]; kept != nil {
		return kept
	}
	if m.scheme.Lanes[m.scheme.Dim()-1] <= mostPasses {
		_ = m.drop() // Kept in m.err.
	}
	p := &page{piece: holder, first: first, end: min(first+slabs, holder.end)}
	p.words = make([]uint32, 2*(p.end-p.first)*m.scheme.SheetWords())
	m.err = cmp.Or(m.err, m.device.Do(func(c *opengl.Context) error { return m.order.download(c, p.words, holder.Buffer, m.offset(p)) }))
	m.pages[first] = p
	return p
}

func (m *mirror) offset(p *page) int { return 2 * (p.first - p.piece.first) * m.sheetBytes }

// drop hands every change to the device, and forgets all pages.
func (m *mirror) drop() error {
	for _, p := range m.pages {
		if p.changed {
			m.err = cmp.Or(m.err, m.device.Do(func(c *opengl.Context) error {
				m.order.upload(c, p.piece.Buffer, m.offset(p), p.words)
				return nil
			}))
		}
	}
	clear(m.pages)
	m.recent = nil
	return m.err
}
