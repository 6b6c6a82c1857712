package figure

import (
	"image"
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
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

	// Classes, if any, replace the colour bar by a legend. A value is then the index of its class.
	Classes []Class
}

// Class is one of a few kinds that a cell can be.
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
}

func (h *Heat) raster() raster {
	r := raster{rows: len(h.Values), x: h.X, y: h.Y}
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
	}
	r.colorAt = func(column, row int) color.Color {
		if column >= len(h.Values[row]) {
			return color.White
		}
		switch value := h.Values[row][column]; {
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
	cell := func(pixel, pixels int, axis *plot.Axis, edges Range, cells int) (int, bool) {
		value := axis.Min + (float64(pixel)+0.5)/float64(pixels)*(axis.Max-axis.Min)
		i := (value - edges.Min) / (edges.Max - edges.Min) * float64(cells)
		return int(i), i >= 0 && i < float64(cells)
	}
	pixels := image.NewRGBA(image.Rect(0, 0, width, height))
	for y := range height {
		row, rowInside := cell(y, height, &axes.Y, r.y, r.rows)
		for x := range width {
			if column, inside := cell(x, width, &axes.X, r.x, r.columns); inside && rowInside {
				pixels.Set(x, height-1-y, r.colorAt(column, row))
			}
		}
	}
	canvas.DrawImage(vg.Rectangle{Min: low.Scale(1.0 / pixelsPerPoint), Max: high.Scale(1.0 / pixelsPerPoint)}, pixels)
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
	return 68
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
	style, widest := textStyle(9), vg.Length(0)
	style.YAlign = draw.YCenter
	for _, tick := range axes.Y.Tick.Marker.Ticks(axes.Y.Min, axes.Y.Max) {
		y := strip.Y(axes.Y.Norm(tick.Value))
		canvas.StrokeLine2(axes.Y.LineStyle, strip.Max.X, y, strip.Max.X+2, y)
		canvas.FillText(style, vg.Point{X: strip.Max.X + 4, Y: y + 1}, tick.Label)
		widest = max(widest, style.Width(tick.Label))
	}
	style = fitted(textStyle(10), b.label, strip.Size().Y)
	style.Rotation, style.XAlign, style.YAlign = math.Pi/2, draw.XCenter, draw.YTop
	canvas.FillText(style, vg.Point{X: strip.Max.X + widest + margin, Y: strip.Center().Y}, b.label)
}
