package live

import (
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"slices"
	"strings"

	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/output/figure"
)

// The panel's size in pixels.
const (
	PanelWidth  = 480
	PanelHeight = 720
)

const (
	margin     = 12
	textWidth  = PanelWidth - 2*margin
	plotHeight = 270
	// The plot begins no lower than plotTop without giving up height, down to half of it.
	plotTop = margin + 6*figure.LineHeight
	// linesBelow it are for its key and the message.
	linesBelow = 4
	// parameterRows of parameters are listed at once.
	parameterRows = 4
)

// panelCanvas is a panel that is filled from the top.
type panelCanvas struct {
	*image.RGBA
	pen figure.Pen
	y   int
}

// Panel draws what stands beside the lattice: the state of the run, its curves, its parameters and the keys.
func (s *Session) Panel() *image.RGBA {
	canvas := &panelCanvas{image.NewRGBA(image.Rect(0, 0, PanelWidth, PanelHeight)), s.pen, margin}
	draw.Draw(canvas, canvas.Rect, image.White, image.Point{}, draw.Src)
	plan := s.run.Plan
	canvas.paragraph(color.Black, fmt.Sprintf("%s, %v, on %s, seed %d", plan.Model.Name, plan.Shape, plan.Backend, s.run.Seed))
	canvas.paragraph(color.Black, fmt.Sprintf("%s    (%.3g a frame)", s.clock(), s.run.TimeAt(s.stride)))
	canvas.paragraph(figure.Grey, s.viewText())
	if s.Shading.Ramped && !s.KindsAlone {
		s.pen.Bar(canvas, image.Pt(margin, canvas.y), textWidth, s.Shading.Bar(s.Scale))
		canvas.y += figure.BarHeight
	}
	canvas.legend(s.legend())
	s.drawCurves(canvas)

	canvas.paragraph(figure.Color(6), s.Message)
	canvas.y += margin / 2
	s.drawParameters(canvas)

	help := s.keyHelp()
	canvas.y = PanelHeight - margin - (len(help)+1)/2*figure.LineHeight
	draw.Draw(canvas, image.Rect(0, canvas.y, PanelWidth, PanelHeight), image.NewUniform(color.Gray{Y: 0xf0}), image.Point{}, draw.Src)
	canvas.y += margin / 2
	for i, entry := range help {
		canvas.cell(i, 54, figure.Grey, entry[0], entry[1])
	}
	return canvas.RGBA
}

func (s *Session) legend() []figure.Class {
	if s.KindsAlone {
		return figure.KindClasses(s.Shading.Landscape)
	}
	return s.Shading.Legend(s.Scale)
}

// drawParameters lists them in two columns, or in one if there is a formula.
func (s *Session) drawParameters(canvas *panelCanvas) {
	const indent = 18
	entries, columns := entriesOf(s.run.Plan.Model), 2
	if slices.ContainsFunc(entries, func(e entry) bool { _, isNumber := e.number(); return !isNumber }) {
		columns = 1
	}
	page := parameterRows * columns
	first := s.selected / page * page
	for i, e := range entries[first:min(first+page, len(entries))] {
		ink, mark := figure.Grey, ""
		if first+i == s.selected {
			ink, mark = color.Black, "►"
		}
		written, present := s.describe(e)
		if present != "" {
			present = canvas.pen.Shortened(present, textWidth/2)
			written = canvas.pen.Shortened(written, textWidth-indent-canvas.pen.Width(present))
		}
		canvas.cell(i*2/columns, indent, ink, mark, written+present)
	}
}

func (s *Session) drawCurves(canvas *panelCanvas) {
	plot := s.run.series.Recent()
	apart := s.run.series.Apart(plot)
	var key []figure.Class
	format := "%s %.4f"
	if s.Shading.Ramped {
		format = "%s %.4g"
	}
	for i := range plot.Curves {
		curve := &plot.Curves[i]
		key = append(key, figure.Class{Name: fmt.Sprintf(format, curve.Label, s.run.row[i]), Color: curve.Color})
		curve.Label = ""
	}
	if apart != nil {
		plot = apart[s.Shading.Field]
	}
	// The curves make room for a long key or message.
	below := &panelCanvas{RGBA: &image.RGBA{}, pen: s.pen}
	below.legend(key)
	below.paragraph(color.Black, s.Message)
	height := max(plotHeight-max(canvas.y-plotTop, 0)-max(below.y-linesBelow*figure.LineHeight, 0), plotHeight/2)
	curves := figure.Image(image.Pt(PanelWidth, height), "", 1, plot)
	draw.Draw(canvas, curves.Bounds().Add(image.Pt(0, canvas.y)), curves, image.Point{}, draw.Src)
	canvas.y += height - margin
	canvas.legend(key)
}

func (s *Session) viewText() string {
	var parts []string
	spacing := model.WorldOf(s.run.Plan.Model.Rules).Spacing()
	switch len(s.Shape) {
	case 1:
		parts = append(parts, "x to the right, time downwards")
	case 2:
		parts = append(parts, "x to the right, y upwards")
	default:
		parts = append(parts, fmt.Sprintf("slice %s, %s", figure.Position(s.Axis, s.Position, spacing), []string{"y right, z up", "x right, z up", "x right, y up"}[s.Axis]))
		if s.Only >= 0 {
			parts = append(parts, "volume of "+s.Shading.Classes[s.Only].Name)
		}
	}
	if stride := max(s.planeGrid().Stride[0], s.planeGrid().Stride[1]); stride > 1 {
		parts = append(parts, fmt.Sprintf("sites in steps of %d", stride))
	}
	if spacing != 1 {
		parts = append(parts, fmt.Sprint("spacing ", spacing))
	}
	if edges := s.Shading.Landscape.AllEdges().Text(len(s.Shape)); edges != "" {
		parts = append(parts, "edges "+edges)
	}
	return strings.Join(parts, "; ")
}

// paragraph writes a text in as many lines as it needs.
func (p *panelCanvas) paragraph(ink color.Color, text string) {
	for words := strings.Fields(text); len(words) > 0; p.y += figure.LineHeight {
		count := 1
		for count < len(words) && p.pen.Width(strings.Join(words[:count+1], " ")) <= textWidth {
			count++
		}
		p.pen.Write(p, image.Pt(margin, p.y), ink, strings.Join(words[:count], " "))
		words = words[count:]
	}
}

func (p *panelCanvas) legend(classes []figure.Class) {
	if len(classes) > 0 {
		p.y += p.pen.Legend(p, image.Pt(margin, p.y), textWidth, classes)
	}
}

// cell writes entry i of a list in two columns: a black mark, and an indented text.
func (p *panelCanvas) cell(i, indent int, ink color.Color, mark, text string) {
	at := image.Pt(margin+i%2*textWidth/2, p.y+i/2*figure.LineHeight)
	p.pen.Write(p, at, color.Black, mark)
	p.pen.Write(p, at.Add(image.Pt(indent, 0)), ink, text)
}
