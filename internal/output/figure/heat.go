package figure

import (
	"image"
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/lotka-sim/lotka/internal/core/landscape"
)

// Heat is a matrix of values drawn as colours, on linear axes.
type Heat struct {
	// Values is indexed [y][x], with row 0 at the bottom. NaN stays white.
	Values [][]float64
	// X and Y are the outer edges of the cells. A zero Range counts the cells from 0.
	X, Y Range
	// Square makes a unit as long on x as on y.
	Square bool
	// Strip hides the y axis, for a single row.
	Strip bool

	// Label names the colour bar, and Range sets its ends. A zero Range fits the values.
	Label string
	Range Range
	Log   bool
	// Signed gives values of both signs a colour for each, with 0 in the middle of the bar.
	Signed bool

	// Classes, if any, replace the colour bar by a legend. A value is then the index of its class.
	Classes []Class

	kinds *KindMap
}

// On puts the cells on a landscape, which may be nil. Those outside lose their values, so that no scale counts them.
func (h *Heat) On(kinds *KindMap) *Heat {
	h.kinds = kinds
	for row, values := range h.Values {
		for column := range values {
			if kinds.At(column, row) == landscape.Outside {
				values[column] = math.NaN()
			}
		}
	}
	return h
}

func (h *Heat) legend() []Class {
	if h.kinds == nil {
		return h.Classes
	}
	return onLandscape(h.Classes, h.kinds.land)
}

// Class is one of a few things that a cell can be.
type Class struct {
	Name  string
	Color color.Color
}

// raster draws a matrix of colours, each cell as a sharp rectangle.
type raster struct {
	columns, rows int
	x, y          Range
	colorAt       func(column, row int) color.Color
	bar           *colorBar
	kinds         *KindMap
}

func (h *Heat) raster() raster {
	r := raster{rows: len(h.Values), x: h.X, y: h.Y, kinds: h.kinds}
	values := newExtent(h.Log)
	for _, row := range h.Values {
		r.columns = max(r.columns, len(row))
		values.include(row...)
	}
	if r.x == (Range{}) {
		r.x.Max = float64(r.columns)
	}
	if r.y == (Range{}) {
		r.y.Max = float64(r.rows)
	}
	if h.Classes == nil {
		r.bar = &colorBar{h.Label, extent{values.limits(h.Range, false), h.Log}, Ramp(256)}
		if centred, both := aboutZero(r.bar.values.Range); h.Signed && both {
			r.bar.values.Range, r.bar.ramp = centred, divergingRamp(255)
		}
	}
	empty := emptyClass(h.Classes)
	r.colorAt = func(column, row int) color.Color {
		if column >= len(h.Values[row]) {
			return color.White
		}
		switch value, kind := h.Values[row][column], h.kinds.At(column, row); {
		case kind == landscape.Outside, empty >= 0 && value == float64(empty):
			return KindColor(kind)
		case r.bar != nil:
			return r.bar.colorOf(value)
		case value >= 0 && value < float64(len(h.Classes)):
			return h.Classes[int(value)].Color
		default:
			return color.White
		}
	}
	return r
}

// Plot implements plot.Plotter. It makes an image with one pixel for each of the canvas's, since
// scaling would blur it.
func (r raster) Plot(canvas draw.Canvas, axes *plot.Plot) {
	snap := func(p vg.Point) vg.Point {
		return vg.Point{X: vg.Length(math.Round(float64(p.X) * pixelsPerPoint)), Y: vg.Length(math.Round(float64(p.Y) * pixelsPerPoint))}
	}
	low, high := snap(canvas.Min), snap(canvas.Max)
	width, height := int(high.X-low.X), int(high.Y-low.Y)
	if width <= 0 || height <= 0 {
		return
	}
	columns, rows := cellsUnder(width, &axes.X, r.x, r.columns), cellsUnder(height, &axes.Y, r.y, r.rows)
	nearest := func(x, y int) (column, row int) {
		return min(max(columns[min(max(x, 0), width-1)], 0), r.columns-1), min(max(rows[min(max(y, 0), height-1)], 0), r.rows-1)
	}
	pixels := image.NewRGBA(image.Rect(0, 0, width, height))
	for y, row := range rows {
		for x, column := range columns {
			if row < 0 || row == r.rows || column < 0 || column == r.columns {
				continue
			}
			ink := r.kinds.Outline(x, y, nearest)
			if ink == nil {
				ink = r.colorAt(column, row)
			}
			pixels.Set(x, height-1-y, ink)
		}
	}
	canvas.DrawImage(vg.Rectangle{Min: low.Scale(1.0 / pixelsPerPoint), Max: high.Scale(1.0 / pixelsPerPoint)}, pixels)
}

// cellsUnder returns the cell under each pixel of an axis: -1 before the first, and cells after the last.
func cellsUnder(pixels int, axis *plot.Axis, edges Range, cells int) []int {
	under := make([]int, pixels)
	for pixel := range under {
		value := axis.Min + (float64(pixel)+0.5)/float64(pixels)*(axis.Max-axis.Min)
		under[pixel] = -1
		if i := (value - edges.Min) / (edges.Max - edges.Min) * float64(cells); i >= 0 {
			under[pixel] = int(min(i, float64(cells)))
		}
	}
	return under
}

// colorBar maps values to colours, and shows how. A nil one takes no room and draws nothing.
type colorBar struct {
	label  string
	values extent
	ramp   color.Palette
}

func (b *colorBar) colorOf(value float64) color.Color {
	if math.IsNaN(value) {
		return color.White
	}
	low, high := b.values.Min, b.values.Max
	value = min(max(value, low), high)
	fraction := (value - low) / (high - low)
	if b.values.log {
		fraction = math.Log(value/low) / math.Log(high/low)
	}
	return b.ramp[int(math.Round(fraction*float64(len(b.ramp)-1)))]
}

func (b *colorBar) width() vg.Length {
	if b == nil {
		return 0
	}
	const least, besideTicks = 68, 3*margin + 12
	return max(least, besideTicks+b.tickWidth())
}

func (b *colorBar) ticks() []plot.Tick {
	var axis plot.Axis
	b.values.apply(&axis, b.values.Range, false)
	return axis.Tick.Marker.Ticks(axis.Min, axis.Max)
}

func (b *colorBar) tickWidth() (widest vg.Length) {
	for _, tick := range b.ticks() {
		widest = max(widest, textStyle(9).Width(tick.Label))
	}
	return widest
}

func (b *colorBar) draw(canvas draw.Canvas) {
	if b == nil {
		return
	}
	strip := canvas
	strip.Min.X, strip.Max.X = canvas.Min.X+margin, canvas.Min.X+2*margin
	unit := Range{0, 1}
	axes := newAxes()
	axes.X.Min, axes.X.Max, axes.Y.Min, axes.Y.Max = 0, 1, 0, 1
	raster{columns: 1, rows: len(b.ramp), x: unit, y: unit, colorAt: func(_, row int) color.Color { return b.ramp[row] }}.Plot(strip, axes)

	b.values.apply(&axes.Y, b.values.Range, false)
	style := textStyle(9)
	style.YAlign = draw.YCenter
	for _, tick := range b.ticks() {
		y := strip.Y(axes.Y.Norm(tick.Value))
		canvas.StrokeLine2(axes.Y.LineStyle, strip.Max.X, y, strip.Max.X+2, y)
		canvas.FillText(style, vg.Point{X: strip.Max.X + 4, Y: y + 1}, tick.Label)
	}
	style = fitted(textStyle(10), b.label, strip.Size().Y)
	style.Rotation, style.XAlign, style.YAlign = math.Pi/2, draw.XCenter, draw.YTop
	canvas.FillText(style, vg.Point{X: strip.Max.X + b.tickWidth() + margin, Y: strip.Center().Y}, b.label)
}
