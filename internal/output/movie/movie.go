// Package movie records a run as an animated GIF: the lattice in 2D, a plane across z in 3D, and a
// growing space-time plot in 1D. Each of a user's own fields has a tile. The kinds of a landscape stand beside them.
package movie

import (
	"fmt"
	"image"
	"image/color"
	"image/gif"
	"io"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/section"
	"github.com/lotka-sim/lotka/internal/output/figure"
)

// A movie is held in memory, at about 0.3 MB a frame, or twice that with several fields.
const (
	DefaultFrames = 200
	MaxFrames     = 1000
)

const (
	// fullSide is that of a tile, unless there are more than two.
	fullSide = 512
	margin   = 6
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
	// tiles holds the top left corner of each picture of the state, which is side pixels wide. They and the
	// title take width pixels, and the title is at titleTop.
	tiles                 []image.Point
	side, width, titleTop int
	// area is where the lattice is drawn in a tile, with each cell as a rectangle of zoom pixels.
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
		title: fmt.Sprintf("%s, %v", chosen.Name, array.Shape), array: array, side: fullSide, tiles: make([]image.Point, 1),
		shading: figure.NewShading(chosen.Rules, array), pen: figure.NewPen(),
	}
	if m.shading.Ramped {
		m.tiles = make([]image.Point, array.Layers)
	}
	if len(m.tiles) > 2 {
		m.side /= 2
	}
	m.grid = section.Square(array.Shape, m.side).At(2, z)
	m.cellKinds = m.grid.Kinds(m.shading.Landscape)
	m.kinds = figure.NewKindMap(m.shading.Landscape, m.cellKinds, m.grid.Count[0])
	cells := image.Pt(m.grid.Count[0], m.grid.Count[1])
	m.zoom = image.Pt(1, 1).Mul(m.side / max(cells.X, cells.Y))
	switch len(array.Shape) {
	case 1:
		m.title, cells.Y, m.zoom.Y = m.title+", time runs down", frames, max(1, m.side/frames)
	case 3:
		m.title += ", " + figure.Position(2, z, model.WorldOf(chosen.Rules).Spacing())
	}
	m.area = image.Rect(0, 0, cells.X*m.zoom.X, cells.Y*m.zoom.Y)
	m.area = m.area.Add(image.Pt((m.side-m.area.Dx())/2, 0))
	m.layOut()
	return m
}

// layOut places the tiles and the title, and sets the size of the movie.
func (m *Movie) layOut() {
	across, pitch := figure.Across(len(m.tiles)), image.Pt(m.side+margin, m.area.Dy()+margin)
	if m.shading.Ramped {
		pitch.Y += figure.BarHeight
	}
	for i := range m.tiles {
		m.tiles[i] = image.Pt(i%across*pitch.X, i/across*pitch.Y)
	}
	m.width, m.titleTop = across*pitch.X-margin, m.tiles[len(m.tiles)-1].Y+pitch.Y

	// The longest numbers decide the legend's height.
	const long = 1.11e-10
	widest := m.shading.Legend(section.Extremes{Low: [model.MaxFields]float32{long, long}, High: [model.MaxFields]float32{long, long}})
	below := func(width int, legend []figure.Class) int {
		return figure.LineHeight + m.pen.Legend(&image.RGBA{}, image.Point{}, width-2*margin, legend) + margin
	}
	m.gif.Config = image.Config{ColorModel: m.shading.Palette(), Width: m.width, Height: m.titleTop + below(m.width, widest)}
	if land := m.shading.Landscape; land.Kinds() > 1 {
		m.gif.Config.Width += pitch.X
		m.gif.Config.Height = max(m.gif.Config.Height, m.area.Max.Y+margin+below(m.side, figure.KindClasses(land)))
	}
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
	}
	for field, tile := range m.tiles {
		m.shading.Field = field
		m.paintTile(frame, tile, values)
	}
	m.caption(frame, t)
	m.gif.Image, m.gif.Delay = append(m.gif.Image, frame), append(m.gif.Delay, delay)
	return nil
}

// newFrame is blank. Only the first reaches across the kinds, which then stay on the screen.
func (m *Movie) newFrame() *image.Paletted {
	bounds := image.Rect(0, 0, m.width, m.gif.Config.Height)
	if m.Frames() == 0 {
		bounds.Max.X = m.gif.Config.Width
	}
	frame := image.NewPaletted(bounds, m.gif.Config.ColorModel.(color.Palette))
	// Drawing would search the palette for every pixel.
	white := uint8(frame.Palette.Index(color.White))
	for i := range frame.Pix {
		frame.Pix[i] = white
	}
	if bounds.Dx() > m.width {
		m.paintKinds(frame)
	}
	return frame
}

// paintTile draws the values, or in 1D all rows so far.
func (m *Movie) paintTile(frame *image.Paletted, tile image.Point, values []float32) {
	scale := m.shading.Scale(m.found)
	paint := func(y int, values []float32, row int) {
		m.paintRow(frame, tile, y, func(column int) uint8 {
			return m.shading.Index(values, row*m.grid.Count[0]+column, m.kinds.At(column, row), scale)
		})
	}
	if len(m.array.Shape) == 1 {
		for y, row := range m.rows {
			paint(y, row, 0)
		}
	} else {
		for y := range m.grid.Count[1] {
			paint(m.grid.Count[1]-1-y, values, y)
		}
	}
	if m.outline(frame, tile); m.shading.Ramped {
		m.pen.Bar(frame, tile.Add(image.Pt(margin, m.area.Max.Y+margin/2)), m.side-2*margin, m.shading.Bar(scale))
	}
}

// paintRow draws row y from the top of a tile, with the colours that index gives.
func (m *Movie) paintRow(frame *image.Paletted, tile image.Point, y int, index func(column int) uint8) {
	start := frame.PixOffset(tile.X+m.area.Min.X, tile.Y+y*m.zoom.Y)
	line := frame.Pix[start:][:m.area.Dx()]
	for x := range line {
		if x%m.zoom.X == 0 {
			line[x] = index(x / m.zoom.X)
		} else {
			line[x] = line[x-1]
		}
	}
	for i := 1; i < m.zoom.Y; i++ {
		copy(frame.Pix[start+i*frame.Stride:], line)
	}
}

func (m *Movie) caption(frame *image.Paletted, t float64) {
	at := image.Pt(margin, m.titleTop)
	m.pen.Write(frame, at, color.Black, m.title)
	m.pen.Write(frame, image.Pt(max(m.width-110, at.X+m.pen.Width(m.title)+margin), at.Y), color.Black, fmt.Sprintf("t = %.7g", t))
	m.pen.Legend(frame, at.Add(image.Pt(0, figure.LineHeight)), m.width-2*margin, m.shading.Legend(m.shading.Scale(m.found)))
}

// Write writes the frames so far.
func (m *Movie) Write(w io.Writer) error { return gif.EncodeAll(w, &m.gif) }
