package figure

import (
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"math"
	"sort"

	"golang.org/x/image/font"
	"golang.org/x/image/math/fixed"
	plotfont "gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// LineHeight is the distance in pixels between the lines that a Pen writes.
const LineHeight = 20

// Pen writes short texts straight into an image, for captions that change with every frame.
type Pen struct{ face font.Face }

// NewPen returns a pen with the font of the plots.
func NewPen() Pen {
	const pixels = 15
	typeface := plotfont.DefaultCache.Lookup(textStyle(pixels).Font, pixels)
	return Pen{typeface.FontFace(float64(vg.Inch))}
}

// Width returns the pixels that a text takes.
func (p Pen) Width(text string) int {
	return font.MeasureString(p.face, escapeMissingGlyphs(text)).Ceil()
}

// Write puts a line's top left corner at a point.
func (p Pen) Write(dst draw.Image, at image.Point, ink color.Color, text string) {
	const baseline = 15
	drawer := font.Drawer{Dst: dst, Src: image.NewUniform(ink), Face: p.face, Dot: fixed.P(at.X, at.Y+baseline)}
	drawer.DrawString(escapeMissingGlyphs(text))
}

// Shortened cuts the end off a text that is wider than so many pixels.
func (p Pen) Shortened(text string, width int) string {
	if p.Width(text) <= width {
		return text
	}
	letters := []rune(text)
	fitting := sort.Search(len(letters), func(n int) bool { return p.Width(string(letters[:n+1])+"…") > width })
	return string(letters[:fitting]) + "…"
}

// BarHeight is the room that Bar takes.
const BarHeight = LineHeight + 14

// Bar draws a ramp. Under it are the values at its ends, and the field's name between them.
func (p Pen) Bar(dst draw.Image, at image.Point, width int, bar Bar) {
	const gap = 8
	for i, ink := range bar.Colors {
		box := image.Rect(i*width/len(bar.Colors), 2, (i+1)*width/len(bar.Colors), BarHeight-LineHeight-2)
		draw.Draw(dst, box.Add(at), image.NewUniform(ink), image.Point{}, draw.Src)
	}
	at.Y += BarHeight - LineHeight
	low, high := bar.ends()
	p.Write(dst, at, color.Black, low)
	p.Write(dst, at.Add(image.Pt(width-p.Width(high), 0)), color.Black, high)
	left, right := p.Width(low)+gap, width-p.Width(high)-gap
	name := p.Shortened(bar.Name, right-left)
	p.Write(dst, at.Add(image.Pt(max(left, min((width-p.Width(name))/2, right-p.Width(name))), 0)), color.Black, name)
}

// ends writes those of a range with enough digits to show its width.
func (r Range) ends() (low, high string) {
	digits := 3
	if span := r.Max - r.Min; span > 0 {
		digits = min(max(digits, 2+int(math.Ceil(math.Log10(max(-r.Min, r.Max)/span)))), 9)
	}
	// Adding 0 turns -0 into 0.
	return fmt.Sprintf("%.*g", digits, r.Min+0), fmt.Sprintf("%.*g", digits, r.Max+0)
}

// Legend writes a swatch and a name for each class, in lines of at most width. It returns their height.
func (p Pen) Legend(dst draw.Image, at image.Point, width int, classes []Class) int {
	const swatch, gap = 14, 5
	next := at
	for _, class := range classes {
		needed := swatch + gap + p.Width(class.Name)
		if next.X > at.X && next.X+needed > at.X+width {
			next = image.Pt(at.X, next.Y+LineHeight)
		}
		box := image.Rect(0, 3, swatch, 3+swatch).Add(next)
		draw.Draw(dst, box, image.NewUniform(color.Gray{Y: 0x99}), image.Point{}, draw.Src)
		draw.Draw(dst, box.Inset(1), image.NewUniform(class.Color), image.Point{}, draw.Src)
		p.Write(dst, next.Add(image.Pt(swatch+gap, 0)), color.Black, class.Name)
		next.X += needed + swatch
	}
	return next.Y + LineHeight - at.Y
}
