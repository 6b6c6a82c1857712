package movie

import (
	"image"
	"image/color"

	"github.com/lotka-sim/lotka/internal/output/figure"
)

// paintKinds draws them to the right of the lattice.
func (m *Movie) paintKinds(frame *image.Paletted) {
	left := m.width + margin
	rows := m.area.Dy() / m.zoom.Y
	for row := range rows {
		m.paintRow(frame, image.Pt(left, 0), rows-1-row, func(column int) uint8 { return m.shading.KindIndex(m.kinds.At(column, row)) })
	}
	at := image.Pt(left+margin, m.area.Max.Y+margin)
	m.pen.Write(frame, at, color.Black, "the landscape")
	m.pen.Legend(frame, at.Add(image.Pt(0, figure.LineHeight)), m.side-2*margin, figure.KindClasses(m.shading.Landscape))
}

// outline draws the borders between kinds over the lattice in a tile.
func (m *Movie) outline(frame *image.Paletted, tile image.Point) {
	if m.kinds == nil || !m.kinds.Outlined {
		return
	}
	size := m.area.Size()
	cell := func(x, y int) (column, row int) {
		return min(max(x, 0), size.X-1) / m.zoom.X, min(max(y, 0), size.Y-1) / m.zoom.Y
	}
	// Every frame and tile has the same lines.
	if m.lines == nil {
		for y := range size.Y {
			for x := range size.X {
				if ink := m.kinds.Outline(x, y, cell); ink != nil {
					m.lines = append(m.lines, pixel{m.area.Min.X + x, size.Y - 1 - y, uint8(frame.Palette.Index(ink))})
				}
			}
		}
	}
	for _, p := range m.lines {
		frame.SetColorIndex(tile.X+p.x, tile.Y+p.y, p.index)
	}
}

type pixel struct {
	x, y  int
	index uint8
}
