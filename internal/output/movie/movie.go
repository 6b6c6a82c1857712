// Package movie records a run as an animated GIF: the lattice in 2D, a plane across z in 3D, and a
// growing space-time plot in 1D. The kinds of a landscape stand beside it.
package movie

import (
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"image/gif"
	"io"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/section"
	"github.com/lotka-sim/lotka/internal/output/figure"
)

// A movie is held in memory, at about 0.3 MB a frame.
const (
	DefaultFrames = 200
	MaxFrames     = 1000
)

const (
	side   = 512
	margin = 6
	// delay is the time of a frame, in hundredths of a second.
	delay = 5
)

// Movie gathers frames.
type Movie struct {
	title   string
	array   lattice.Array
	grid    section.Grid
	shading figure.Shading
	pen     figure.Pen
	// kinds is cellKinds as a picture. Both are nil if all sites are of one kind.
	cellKinds []byte
	kinds     *figure.KindMap
	// lines holds the outlines of the kinds.
	lines []pixel
	// area is where the lattice is drawn, with each cell as a rectangle of zoom pixels.
	area image.Rectangle
	zoom image.Point

	// rows holds each frame's values in 1D.
	rows [][]float32
	// found holds the extremes of the last frame, or in 1D of all.
	found section.Extremes
	gif   gif.GIF
}

// New returns a movie with room for so many frames.
func New(chosen *model.Model, array lattice.Array, frames int) *Movie {
	z := 0
	if chosen.Landscape.HasOutside() { // The faces of the lattice are often all outside.
		z = array.Shape.Sides()[2] / 2
	}
	m := &Movie{
		title: fmt.Sprintf("%s, %v", chosen.Name, array.Shape), array: array, grid: section.Square(array.Shape, side).At(2, z),
		shading: figure.NewShading(chosen.Rules, array), pen: figure.NewPen(),
	}
	m.cellKinds = m.grid.Kinds(m.shading.Landscape)
	m.kinds = figure.NewKindMap(m.shading.Landscape, m.cellKinds, m.grid.Count[0])
	cells := image.Pt(m.grid.Count[0], m.grid.Count[1])
	m.zoom = image.Pt(1, 1).Mul(side / max(cells.X, cells.Y))
	switch len(array.Shape) {
	case 1:
		m.title, cells.Y, m.zoom.Y = m.title+", time runs down", frames, max(1, side/frames)
	case 3:
		m.title += fmt.Sprint(", z = ", z)
	}
	m.area = image.Rect(0, 0, cells.X*m.zoom.X, cells.Y*m.zoom.Y)
	m.area = m.area.Add(image.Pt((side-m.area.Dx())/2, 0))

	// The longest numbers decide the legend's height.
	const long = 1.11e-10
	widest := m.shading.Legend(section.Extremes{Low: [2]float32{long, long}, High: [2]float32{long, long}})
	caption := figure.LineHeight + m.pen.Legend(&image.RGBA{}, image.Point{}, side-2*margin, widest)
	m.gif.Config = image.Config{ColorModel: m.shading.Palette(), Width: side, Height: m.area.Max.Y + caption + 2*margin}
	if land := m.shading.Landscape; land.Kinds() > 1 {
		caption = max(caption, figure.LineHeight+m.pen.Legend(&image.RGBA{}, image.Point{}, side-2*margin, figure.KindClasses(land)))
		m.gif.Config.Width, m.gif.Config.Height = 2*side+margin, m.area.Max.Y+caption+2*margin
	}
	return m
}

// Frames returns their number so far.
func (m *Movie) Frames() int { return len(m.gif.Image) }

// Add appends a frame of the state at time t.
func (m *Movie) Add(t float64, src lattice.Source) error {
	values, err := m.grid.Read(m.array, src)
	if err != nil {
		return fmt.Errorf("reading the lattice for the movie: %w", err)
	}
	frame := m.newFrame()
	found := section.ExtremesOf(values, m.array.Layers, m.cellKinds)
	if len(m.rows) > 0 {
		found = found.Join(m.found)
	}
	m.found = found
	if len(m.array.Shape) == 1 {
		m.rows = append(m.rows, values)
		for y, row := range m.rows {
			m.paintState(frame, y, row, 0)
		}
	} else {
		for y := range m.grid.Count[1] {
			m.paintState(frame, m.grid.Count[1]-1-y, values, y)
		}
	}
	m.outline(frame)
	m.caption(frame, t)
	m.gif.Image, m.gif.Delay = append(m.gif.Image, frame), append(m.gif.Delay, delay)
	return nil
}

// newFrame is blank. Only the first reaches across the kinds, which then stay on the screen.
func (m *Movie) newFrame() *image.Paletted {
	bounds := image.Rect(0, 0, side, m.gif.Config.Height)
	if m.Frames() == 0 {
		bounds.Max.X = m.gif.Config.Width
	}
	frame := image.NewPaletted(bounds, m.gif.Config.ColorModel.(color.Palette))
	draw.Draw(frame, frame.Rect, image.White, image.Point{}, draw.Src)
	if bounds.Dx() > side {
		m.paintKinds(frame)
	}
	return frame
}

// paintState draws one of the grid's rows, as row y from the top.
func (m *Movie) paintState(frame *image.Paletted, y int, values []float32, row int) {
	scale := m.shading.Scale(m.found)
	m.paintRow(frame, 0, y, func(column int) uint8 {
		return m.shading.Index(values, row*m.grid.Count[0]+column, m.kinds.At(column, row), scale)
	})
}

// paintRow draws row y from the top of the picture that begins at left, with the colours that index gives.
func (m *Movie) paintRow(frame *image.Paletted, left, y int, index func(column int) uint8) {
	start := frame.PixOffset(left+m.area.Min.X, y*m.zoom.Y)
	line := frame.Pix[start:][:m.area.Dx()]
	for x := range line {
		line[x] = index(x / m.zoom.X)
	}
	for i := 1; i < m.zoom.Y; i++ {
		copy(frame.Pix[start+i*frame.Stride:], line)
	}
}

func (m *Movie) caption(frame *image.Paletted, t float64) {
	at := image.Pt(margin, m.area.Max.Y+margin)
	m.pen.Write(frame, at, color.Black, m.title)
	m.pen.Write(frame, image.Pt(max(side-110, at.X+m.pen.Width(m.title)+margin), at.Y), color.Black, fmt.Sprintf("t = %.7g", t))
	m.pen.Legend(frame, at.Add(image.Pt(0, figure.LineHeight)), side-2*margin, m.shading.Legend(m.shading.Scale(m.found)))
}

// Write writes the frames so far.
func (m *Movie) Write(w io.Writer) error { return gif.EncodeAll(w, &m.gif) }
