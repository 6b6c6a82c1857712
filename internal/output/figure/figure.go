// Package figure draws plots and pictures of lattices, in colours that colour-blind readers can
// tell apart. All text is drawn as it stands, never read as markup.
package figure

import (
	"image"
	imagedraw "image/draw"
	"image/png"
	"io"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
)

// Plot is one pair of axes, with curves, a heat map, or curves over a heat map.
type Plot struct {
	Title, XLabel, YLabel string
	LogX, LogY            bool
	// XRange and YRange are the ends of the axes. A zero Range fits the data.
	XRange, YRange Range
	Curves         []Curve
	Heat           *Heat
}

const (
	pixelsPerPoint = 2
	margin         = vg.Length(8)
	// A map of this many pixels has one for each of 1024² sites.
	mapWidth, mapHeight = 1400, 1200
)

// PNG writes the plot.
func (p Plot) PNG(w io.Writer) error { return Panels(w, "", 1, p) }

// Panels writes several plots as one PNG, row by row, under a title that may be empty.
func Panels(w io.Writer, title string, columns int, plots ...Plot) error {
	columns = max(1, min(columns, len(plots)))
	rows := max(1, (len(plots)+columns-1)/columns)
	panel := image.Pt(960, 680)
	switch {
	case len(plots) == 1 && plots[0].Heat != nil && !plots[0].Heat.Strip:
		panel = image.Pt(mapWidth, mapHeight)
	case len(plots) == 1 && plots[0].Heat == nil:
		panel = image.Pt(1400, 840)
	case columns == 1:
		panel = image.Pt(1400, 520)
	}
	return encode(w, Image(image.Pt(columns*panel.X, rows*panel.Y), title, columns, plots...))
}

// Across returns the number of columns for so many panels: up to three in a row, and more in a block that is not tall.
func Across(panels int) int {
	switch {
	case panels <= 3:
		return panels
	case panels <= 8:
		return (panels + 1) / 2
	default:
		return 3
	}
}

func encode(w io.Writer, picture image.Image) error {
	// On a noisy lattice the default level takes most of a picture's time.
	encoder := png.Encoder{CompressionLevel: png.BestSpeed}
	return encoder.Encode(w, picture)
}

// Image draws what Panels writes, at a size in pixels.
func Image(size image.Point, title string, columns int, plots ...Plot) image.Image {
	pixels := vgimg.NewWith(
		vgimg.UseWH(vg.Length(size.X)/pixelsPerPoint, vg.Length(size.Y)/pixelsPerPoint),
		vgimg.UseDPI(pixelsPerPoint*int(vg.Inch)))
	canvas := draw.Crop(draw.New(unscaled{pixels}), margin, -margin, margin, -margin)
	if title != "" {
		style := fitted(textStyle(13), title, canvas.Size().X)
		style.XAlign, style.YAlign = draw.XCenter, draw.YTop
		canvas.FillText(style, vg.Point{X: canvas.Center().X, Y: canvas.Max.Y}, title)
		canvas.Max.Y -= style.Height(title) + margin/2
	}
	columns = max(1, columns)
	layout := draw.Tiles{Cols: columns, Rows: (len(plots) + columns - 1) / columns, PadX: 2 * margin, PadY: margin}
	for i, p := range plots {
		p.draw(layout.At(canvas, i%columns, i/columns))
	}
	return pixels.Image()
}

// unscaled is a canvas for images that have one pixel for each of its own. The library would resample them, slowly.
type unscaled struct{ *vgimg.Canvas }

// DrawImage implements vg.Canvas.
func (c unscaled) DrawImage(place vg.Rectangle, picture image.Image) {
	pixels := c.Image()
	corner := image.Pt(int(place.Min.X*pixelsPerPoint), pixels.Bounds().Dy()-int(place.Max.Y*pixelsPerPoint))
	imagedraw.Draw(pixels, picture.Bounds().Add(corner), picture, image.Point{}, imagedraw.Over)
}

// draw keeps the legend and the colour bar to the right of the axes, where they hide no data.
func (p Plot) draw(canvas draw.Canvas) {
	axes := newAxes()
	axes.Title.Text, axes.X.Label.Text, axes.Y.Label.Text = p.Title, p.XLabel, p.YLabel
	x, y := newExtent(p.LogX), newExtent(p.LogY)
	var key legend
	var bar *colorBar
	if p.Heat != nil {
		raster := p.Heat.raster()
		axes.Add(raster)
		x.include(raster.x.Min, raster.x.Max)
		y.include(raster.y.Min, raster.y.Max)
		bar = raster.bar
		for _, class := range p.Heat.legend() {
			key = append(key, legendEntry{class.Name, swatch{class.Color}})
		}
	} else {
		axes.Add(gridLines())
	}
	for i, curve := range p.Curves {
		if curve.Color == nil {
			curve.Color = Color(i)
		}
		curve.extend(x, y)
		drawn := trace{curve, markers(i), x, y}
		axes.Add(drawn)
		if curve.Label != "" {
			key = append(key, legendEntry{curve.Label, drawn})
		}
	}
	x.apply(&axes.X, p.XRange, p.Heat == nil)
	y.apply(&axes.Y, p.YRange, p.Heat == nil)
	if p.Heat != nil && p.Heat.Strip {
		axes.HideY()
	}

	keyWidth := key.width(canvas.Size().X)
	canvas.Max.X -= keyWidth + bar.width()
	axes.Title.TextStyle = fitted(axes.Title.TextStyle, p.Title, canvas.Size().X)
	if p.Heat != nil && p.Heat.Square {
		canvas = withSquareUnits(axes, canvas)
	}
	axes.Draw(canvas)
	beside := axes.DataCanvas(canvas)
	beside.Min.X, beside.Max.X = canvas.Max.X, canvas.Max.X+bar.width()
	bar.draw(beside)
	beside.Min.X, beside.Max.X = beside.Max.X, beside.Max.X+keyWidth
	key.draw(beside)
}

// withSquareUnits shrinks the canvas until a unit is as long on x as on y, short of leaving a sliver.
func withSquareUnits(axes *plot.Plot, canvas draw.Canvas) draw.Canvas {
	const thinnest = 6.0
	aspect := vg.Length(min(max((axes.X.Max-axes.X.Min)/(axes.Y.Max-axes.Y.Min), 1/thinnest), thinnest))
	data := axes.DataCanvas(canvas).Size()
	spareX, spareY := max(0, data.X-data.Y*aspect)/2, max(0, data.Y-data.X/aspect)/2
	return draw.Crop(canvas, spareX, -spareX, spareY, -spareY)
}

func newAxes() *plot.Plot {
	axes := plot.New()
	axes.BackgroundColor = nil
	axes.Title.TextStyle.Font, axes.Title.Padding = textStyle(11).Font, margin/2
	axes.Title.TextStyle.Handler = newTextHandler()
	for _, axis := range []*plot.Axis{&axes.X, &axes.Y} {
		axis.Label.TextStyle.Handler = newTextHandler()
		axis.Label.TextStyle.Font, axis.Tick.Label.Font = textStyle(10).Font, textStyle(9).Font
		axis.Label.Padding, axis.Padding, axis.Tick.Length = 2, 0, 4
	}
	return axes
}
