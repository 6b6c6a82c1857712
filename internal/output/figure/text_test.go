package figure

import (
	"image"
	"reflect"
	"testing"
)

func TestCharactersThatTheFontLacksAreSpeltOut(t *testing.T) {
	for words, want := range map[string]string{"σ·L² of $é\nж": "σ·L² of $é\nж", "∅": "Ø", "兎 a": "[U+514E] a"} {
		if got := escapeMissingGlyphs(words); got != want {
			t.Errorf("%q: got %q, want %q", words, got, want)
		}
	}
	for place, plot := range map[string]func(string) Plot{
		"title":  func(name string) Plot { return Plot{Title: name} },
		"axis":   func(name string) Plot { return Plot{YLabel: name} },
		"legend": func(name string) Plot { return Plot{Curves: []Curve{{Label: name}}} },
	} {
		size := image.Pt(400, 300)
		if reflect.DeepEqual(Image(size, "", 1, plot("兎")), Image(size, "", 1, plot("狐"))) {
			t.Errorf("two names look alike in the %s", place)
		}
	}
}
