package figure

import (
	"image/color"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

type legendEntry struct {
	label  string
	sample plot.Thumbnailer
}

type legend []legendEntry

const (
	legendFontSize = 9
	sampleWidth    = vg.Length(16)
	beforeLabel    = sampleWidth + 1.5*margin
)

// width is the room that the legend takes from a panel: at most two fifths.
func (l legend) width(panel vg.Length) vg.Length {
	var width vg.Length
	for _, entry := range l {
		width = max(width, beforeLabel+textStyle(legendFontSize).Width(entry.label))
	}
	return min(width, 0.4*panel)
}

func (l legend) draw(canvas draw.Canvas) {
	height := min(14, max(canvas.Size().Y/vg.Length(len(l)), 8))
	for i, entry := range l {
		sample := canvas
		sample.Min = vg.Point{X: canvas.Min.X + margin, Y: canvas.Max.Y - vg.Length(i+1)*height}
		sample.Max = sample.Min.Add(vg.Point{X: sampleWidth, Y: 0.8 * height})
		entry.sample.Thumbnail(&sample)
		style := fitted(textStyle(legendFontSize), entry.label, canvas.Size().X-beforeLabel)
		style.YAlign = draw.YCenter
		canvas.FillText(style, vg.Point{X: canvas.Min.X + beforeLabel, Y: sample.Center().Y + 1}, entry.label)
	}
}

type swatch struct{ color color.Color }

// Thumbnail implements plot.Thumbnailer.
func (s swatch) Thumbnail(canvas *draw.Canvas) {
	outline := canvas.Path()
	canvas.SetColor(s.color)
	canvas.Fill(outline)
	canvas.SetLineStyle(draw.LineStyle{Color: Grey, Width: 0.4})
	canvas.Stroke(outline)
}
