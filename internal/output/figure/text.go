package figure

import (
	"fmt"
	"image/color"
	"strings"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

func textStyle(size vg.Length) text.Style {
	return text.Style{
		Color:   color.Black,
		Font:    font.Font{Typeface: "Liberation", Variant: "Sans", Size: size},
		Handler: newTextHandler(),
	}
}

// fitted shrinks the font until the words fit in a width.
func fitted(style text.Style, words string, width vg.Length) text.Style {
	if needed := style.Width(words); needed > width && width > 0 {
		style.Font.Size *= width / needed
	}
	return style
}

// textHandler draws plain text, with the missing glyphs escaped.
type textHandler struct{ text.Plain }

func newTextHandler() textHandler { return textHandler{text.Plain{Fonts: font.DefaultCache}} }

// Box implements text.Handler.
func (h textHandler) Box(words string, face font.Font) (width, height, depth vg.Length) {
	return h.Plain.Box(escapeMissingGlyphs(words), face)
}

// Draw implements text.Handler.
func (h textHandler) Draw(canvas vg.Canvas, words string, style text.Style, at vg.Point) {
	h.Plain.Draw(canvas, escapeMissingGlyphs(words), style, at)
}

// escapeMissingGlyphs spells out the characters that the font lacks. They would be left blank,
// and two states could then look alike in a legend.
func escapeMissingGlyphs(words string) string {
	face := font.DefaultCache.Lookup(textStyle(1).Font, 1).Face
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
