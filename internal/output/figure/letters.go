package figure

import (
	"fmt"
	"image/color"
	"strings"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

func lettering(size vg.Length) text.Style {
	return text.Style{
		Color:   color.Black,
		Font:    font.Font{Typeface: "Liberation", Variant: "Sans", Size: size},
		Handler: newLetters(),
	}
}

// fitted shrinks the letters until the words fit in a width.
func fitted(style text.Style, words string, width vg.Length) text.Style {
	if needed := style.Width(words); needed > width && width > 0 {
		style.Font.Size *= width / needed
	}
	return style
}

// letters draws plain text, made legible.
type letters struct{ text.Plain }

func newLetters() letters { return letters{text.Plain{Fonts: font.DefaultCache}} }

// Box implements text.Handler.
func (l letters) Box(words string, face font.Font) (width, height, depth vg.Length) {
	return l.Plain.Box(legible(words), face)
}

// Draw implements text.Handler.
func (l letters) Draw(canvas vg.Canvas, words string, style text.Style, at vg.Point) {
	l.Plain.Draw(canvas, legible(words), style, at)
}

// legible spells out the characters that the font lacks. They would be left blank, and two states
// could then look alike in a legend.
func legible(words string) string {
	face := font.DefaultCache.Lookup(lettering(1).Font, 1).Face
	var spelt strings.Builder
	for _, r := range strings.ReplaceAll(words, "∅", "Ø") {
		if glyph, err := face.GlyphIndex(nil, r); r != '\n' && (err != nil || glyph == 0) {
			fmt.Fprintf(&spelt, "[%U]", r)
		} else {
			spelt.WriteRune(r)
		}
	}
	return spelt.String()
}
