package figure_test

import (
	"bytes"
	"image"
	"image/color"
	"image/png"
	"math"
	"slices"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/output/figure"
)

// centre returns the mean place of the pixels of one colour, and their number.
func centre(picture image.Image, ink color.Color) (sum image.Point, count int) {
	for y := range picture.Bounds().Dy() {
		for x := range picture.Bounds().Dx() {
			if color.RGBAModel.Convert(picture.At(x, y)) == ink {
				sum, count = sum.Add(image.Pt(x, y)), count+1
			}
		}
	}
	return sum.Div(max(count, 1)), count
}

func TestAStateHasXToTheRightAndYUp(t *testing.T) {
	chosen, err := model.New("satulovsky-tome", nil)
	if err != nil {
		t.Fatal(err)
	}
	state := lattice.NewDense(chosen.Rules.Array(lattice.Shape{4, 3}, model.Numerics{}))
	state.Data[0], state.Data[2*4+3] = 1, 2
	var file bytes.Buffer
	if err := figure.StatePNG(&file, `$\frac{$ is no markup`, chosen.Rules, state.Array, state); err != nil {
		t.Fatal(err)
	}
	picture, err := png.Decode(&file)
	if err != nil {
		t.Fatal(err)
	}
	prey, area := centre(picture, figure.Color(0))
	predators, _ := centre(picture, figure.Color(1))
	side := math.Sqrt(float64(area))
	if right, up := float64(predators.X-prey.X)/side, float64(prey.Y-predators.Y)/side; !(math.Abs(right-3) < 0.1 && math.Abs(up-2) < 0.1) {
		t.Errorf("the predator is %.2f sites right of the prey and %.2f above, want 3 and 2", right, up)
	}
}

func TestAwkwardValuesStillGiveACurve(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	for _, values := range [][]float64{{0.5}, {2, 2, 2}, {1, nan, 2, inf, 3}, {1e-90, 1e140, 1e308}, {1, 1 + 1e-15, 1}, {-1, 0, 1}} {
		for _, log := range []bool{false, true} {
			curve := figure.Curve{X: []float64{1, 2, 3, 4, 5}, Y: values, Style: figure.LinePoints}
			picture := figure.Image(image.Pt(300, 200), "", 1, figure.Plot{LogY: log, Curves: []figure.Curve{curve}})
			if _, count := centre(picture, figure.Color(0)); count == 0 {
				t.Errorf("%v, logarithmic %v: nothing is drawn", values, log)
			}
		}
	}
}

func TestAMillionRowsKeepTheirSpikeAndTheirEnd(t *testing.T) {
	const rows, spike = 1_000_000, 123_457
	series := figure.NewSeries([]string{"prey"})
	for i := range rows {
		row := []float64{float64(i % 2)}
		if i == spike {
			row[0] = 9
		}
		series.Add(float64(i), row)
	}
	whole, recent := series.Whole().Curves[0], series.Recent().Curves[0]
	peak := slices.Index(whole.High, 9)
	if len(whole.X) > 1024 || peak < 0 || math.Abs(whole.X[peak]-spike) > rows/1024 || whole.Y[0] != 0.5 || whole.Low[0] != 0 {
		t.Errorf("%d bins, with the spike in number %d", len(whole.X), peak)
	}
	if !slices.IsSorted(recent.X) || recent.X[len(recent.X)-1] != rows-1 || recent.Y[len(recent.Y)-1] != 1 {
		t.Errorf("the close-up is not the end: %v", recent.X)
	}
}

func TestOwnFieldsKeepTheirNegativeAndTheirSmallMeans(t *testing.T) {
	plotsOf := func(log bool, factor float64) []figure.Plot {
		series := figure.SeriesOf(model.Equations{Names: []string{"u", "v"}})
		series.Log = log
		for t := range 5 {
			series.Add(float64(t), []float64{float64(t), factor * float64(t)})
		}
		return series.Plots()
	}
	if positive, negative := plotsOf(true, 2)[0], plotsOf(true, -2)[0]; !positive.LogY || negative.LogY || !negative.LogX {
		t.Error("only positive means belong on a logarithmic axis")
	}
	if alike, unlike := plotsOf(false, -2), plotsOf(false, 1e-6); len(alike) != 1 || len(unlike) != 3 || unlike[2].YLabel != "mean of v" {
		t.Errorf("%d plots for means of like size, and %d for unlike", len(alike), len(unlike))
	}
}

func TestEveryStateHasAColourOfItsOwn(t *testing.T) {
	eight, err := model.Source{Name: "eight", States: []string{"a", "empty", "0", "d", "e", "f", "g", "h"}, Reactions: []string{"a -> d @ 1"}}.Define()
	if err != nil {
		t.Fatal(err)
	}
	for _, definition := range append(model.Builtins(), eight) {
		chosen, err := definition.With(nil)
		if err != nil {
			t.Fatal(err)
		}
		shading := figure.NewShading(chosen.Rules, chosen.Rules.Array(lattice.Shape{4}, model.Numerics{}))
		seen := map[color.Color]bool{}
		for _, class := range shading.Classes {
			seen[class.Color] = true
		}
		if len(seen) < max(2, len(shading.Classes)) || len(shading.Palette()) > 256 {
			t.Errorf("%s: %v", definition.Name, shading.Classes)
		}
	}
}
