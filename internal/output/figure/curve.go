package figure

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Style is the way in which a curve is drawn.
type Style int

// The styles of a curve.
const (
	Line Style = iota
	Points
	LinePoints
	Dashed
)

// Curve is a list of points. One that the axes cannot show (NaN, an infinity, zero on a
// logarithmic axis) leaves a gap.
type Curve struct {
	// Label is the curve's entry in the legend. It may be empty.
	Label string
	X, Y  []float64
	// Err, if any, gives each point an error bar of ±Err.
	Err []float64
	// Low and High, if any, bound a shaded band.
	Low, High []float64
	Style     Style
	// Color is by default Color(i) for a plot's curve i.
	Color color.Color
}

func (c Curve) extend(x, y *extent) {
	for i := range min(len(c.X), len(c.Y)) {
		if !x.shows(c.X[i]) || !y.shows(c.Y[i]) {
			continue
		}
		x.include(c.X[i])
		y.include(c.Y[i])
		if i < len(c.Err) {
			y.include(c.Y[i]-c.Err[i], c.Y[i]+c.Err[i])
		}
	}
	y.include(c.Low...)
	y.include(c.High...)
}

// markers differ from curve to curve, so that a plot also reads in grey.
func markers(i int) draw.GlyphDrawer {
	shapes := []draw.GlyphDrawer{draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.RingGlyph{}, draw.SquareGlyph{}, draw.TriangleGlyph{}, draw.CrossGlyph{}}
	return shapes[i%len(shapes)]
}

// trace draws a curve on a plot's axes.
type trace struct {
	Curve
	marker draw.GlyphDrawer
	x, y   *extent
}

// Plot implements plot.Plotter.
func (t trace) Plot(canvas draw.Canvas, axes *plot.Plot) {
	toX, toY := axes.Transforms(&canvas)
	place := func(x, y float64) (vg.Point, bool) {
		if !t.x.shows(x) || !t.y.shows(y) {
			return vg.Point{}, false
		}
		return vg.Point{X: toX(x), Y: toY(y)}, true
	}
	var lower, upper []vg.Point
	for i := range min(len(t.X), len(t.Low), len(t.High)) {
		low, lowShown := place(t.X[i], t.Low[i])
		if high, highShown := place(t.X[i], t.High[i]); lowShown && highShown {
			lower, upper = append(lower, low), append(upper, high)
		}
	}
	slices.Reverse(upper)
	shade := color.NRGBAModel.Convert(t.Color).(color.NRGBA)
	shade.A = 70
	canvas.FillPolygon(shade, canvas.ClipPolygonXY(append(lower, upper...)))

	var polyline []vg.Point
	for i := range min(len(t.X), len(t.Y)) {
		point, shown := place(t.X[i], t.Y[i])
		if !shown {
			t.stroke(&canvas, polyline)
			polyline = nil
			continue
		}
		polyline = append(polyline, point)
		if i < len(t.Err) && t.Err[i] > 0 {
			t.errorBar(&canvas, point.X, toY(max(t.Y[i]-t.Err[i], axes.Y.Min)), toY(min(t.Y[i]+t.Err[i], axes.Y.Max)))
		}
	}
	t.stroke(&canvas, polyline)
}

func (t trace) errorBar(canvas *draw.Canvas, x, low, high vg.Length) {
	const capWidth = 2
	if low <= high && canvas.ContainsX(x) {
		style := draw.LineStyle{Color: t.Color, Width: 0.8}
		canvas.StrokeLine2(style, x, low, x, high)
		canvas.StrokeLine2(style, x-capWidth, low, x+capWidth, low)
		canvas.StrokeLine2(style, x-capWidth, high, x+capWidth, high)
	}
}

func (t trace) stroke(canvas *draw.Canvas, points []vg.Point) {
	if t.Style != Points && len(points) > 1 {
		canvas.StrokeLines(t.pen(), canvas.ClipLinesXY(points)...)
	}
	if t.marked() || len(points) == 1 {
		for _, point := range points {
			canvas.DrawGlyph(t.glyph(), point)
		}
	}
}

func (t trace) marked() bool { return t.Style == Points || t.Style == LinePoints }

func (t trace) glyph() draw.GlyphStyle {
	return draw.GlyphStyle{Color: t.Color, Radius: 2.2, Shape: t.marker}
}

func (t trace) pen() draw.LineStyle {
	pen := draw.LineStyle{Color: t.Color, Width: 1.1}
	if t.Style == Dashed {
		pen.Dashes = []vg.Length{4, 3}
	}
	return pen
}

// Thumbnail implements plot.Thumbnailer.
func (t trace) Thumbnail(canvas *draw.Canvas) {
	centre := canvas.Center()
	if t.Style != Points {
		canvas.StrokeLine2(t.pen(), canvas.Min.X, centre.Y, canvas.Max.X, centre.Y)
	}
	if t.marked() {
		canvas.DrawGlyphNoClip(t.glyph(), centre)
	}
}
