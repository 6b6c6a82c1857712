package figure

import (
	"image"
	"image/color"
	"image/draw"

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
