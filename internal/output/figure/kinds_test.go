package figure_test

import (
	"image"
	"image/color"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/landscape"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/section"
	"github.com/lotka-sim/lotka/internal/output/figure"
	"github.com/lotka-sim/lotka/internal/output/mapfile"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// plotsOn draws a model whose value i is value(i) on a landscape.
func plotsOn(t *testing.T, name string, spec landscape.Spec, value func(i int) float64) []figure.Plot {
	t.Helper()
	chosen, err := model.New(name, nil)
	must(t, err)
	chosen, err = chosen.On(spec)
	must(t, err)
	dense := lattice.NewDense(chosen.Rules.Array(spec.Shape, model.Numerics{Precision: 32}))
	for i := range dense.Len() {
		dense.Element.Put(dense.Data, i, value(i))
	}
	state, err := figure.ReadState(chosen.Rules, dense.Array, model.Masked(chosen.Rules, dense.Array, dense))
	must(t, err)
	return state.Plots()
}

func TestAMapIsTheSameWayUpInItsFileAndInAPicture(t *testing.T) {
	// Kind 1 is at the top left, and the outside two sites to the right and three down.
	drawn := image.NewRGBA(image.Rect(0, 0, 3, 4))
	for i := range 11 {
		drawn.Set(i%3, i/3, color.Black)
	}
	drawn.Set(0, 0, color.White)
	file, err := os.Create(filepath.Join(t.TempDir(), "map.png"))
	must(t, err)
	must(t, png.Encode(file, drawn))
	must(t, file.Close())
	read, err := mapfile.Read(file.Name())
	must(t, err)

	plots := plotsOn(t, "contact", landscape.Spec{Shape: read.Size, Map: read.Map}, func(int) float64 { return 0 })
	if len(plots) != 2 {
		t.Fatalf("%d panels, want the state and the kinds", len(plots))
	}
	for panel, plot := range plots {
		picture := figure.Image(image.Pt(800, 800), "", 1, plot)
		kind, area := centre(picture, figure.KindColor(1))
		outside, _ := centre(picture, figure.KindColor(landscape.Outside))
		// The legend's samples shift the centres a little.
		side := math.Sqrt(float64(area))
		if right, down := float64(outside.X-kind.X)/side, float64(outside.Y-kind.Y)/side; !(math.Abs(right-2) < 0.3 && math.Abs(down-3) < 0.3) {
			t.Errorf("panel %d: the outside is %.2f sites right of kind 1 and %.2f below, want 2 and 3", panel, right, down)
		}
	}
}

func TestAColourBarLeavesOutTheOutside(t *testing.T) {
	// Only the middle of the lattice is inside, and all three slices must meet it.
	ball := landscape.Spec{Shape: lattice.Shape{8, 8, 8}, Formula: "-((x-4)^2 + (y-4)^2 + (z-4)^2 > 9)"}
	plots := plotsOn(t, "hawick", ball, func(i int) float64 { return float64(2 + i%2) })
	for _, plot := range plots {
		if heat := plot.Heat; heat.Range != (figure.Range{Min: 2, Max: 3}) || heat.Values[4][4] != 2 {
			t.Errorf("%s at %s: the bar covers %v, and the middle has %v", heat.Label, plot.Title, heat.Range, heat.Values[4][4])
		}
	}
	if len(plots) != 6 {
		t.Errorf("%d panels, want three for each layer", len(plots))
	}
}

func TestPatchesAreOutlinedAndDisorderIsNot(t *testing.T) {
	shape := lattice.Shape{64, 64}
	for text, want := range map[string]bool{"x > 40": true, "(x-9)^2 + (y-9)^2 < 81": true, "random() < 0.3": false, "random() < 0.01": false, "-(x > 40)": false} {
		land, err := landscape.New(landscape.Spec{Shape: shape, Formula: text}, nil)
		must(t, err)
		if got := figure.NewKindMap(land, section.Coarse(shape, 64).Kinds(land), 64).Outlined; got != want {
			t.Errorf("%s: outlined is %v", text, got)
		}
	}
}

func TestEveryKindHasAColourOfItsOwn(t *testing.T) {
	for _, definition := range model.Builtins() {
		chosen, err := definition.With(nil)
		must(t, err)
		chosen, err = chosen.On(landscape.Spec{Shape: lattice.Shape{17}, Formula: "x - 1"})
		must(t, err)
		shading := figure.NewShading(chosen.Rules, chosen.Rules.Array(lattice.Shape{17}, model.Numerics{Precision: 32}))
		palette, seen := shading.Palette(), map[color.Color]bool{}
		for _, kind := range chosen.Landscape.All() {
			seen[palette[shading.KindIndex(kind)]] = true
		}
		if legend := shading.Legend(section.Extremes{}); len(seen) != 17 || len(palette) > 256 || legend[len(legend)-1].Name != "outside" {
			t.Errorf("%s: %d colours for the kinds, %d in all, and the legend %v", definition.Name, len(seen), len(palette), legend)
		}
	}
}
