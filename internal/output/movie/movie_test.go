package movie_test

import (
	"bytes"
	"errors"
	"image"
	"image/color"
	"image/gif"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/landscape"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/output/figure"
	"github.com/lotka-sim/lotka/internal/output/movie"
)

// record returns a frame for each index, in whose state only that value is 1.
func record(t *testing.T, name, kinds string, shape lattice.Shape, indices ...int) []*image.Paletted {
	t.Helper()
	chosen, err := model.New(name, nil)
	if err == nil {
		chosen, err = chosen.On(landscape.Spec{Shape: shape, Formula: kinds})
	}
	if err != nil {
		t.Fatal(err)
	}
	array := chosen.Rules.Array(shape, model.Numerics{Precision: 32})
	m := movie.New(chosen, array, len(indices))
	for frame, index := range indices {
		state := lattice.NewDense(array)
		array.Element.Put(state.Data, index, 1)
		if err := m.Add(float64(frame), state); err != nil {
			t.Fatal(err)
		}
	}
	var file bytes.Buffer
	if err := m.Write(&file); err != nil {
		t.Fatal(err)
	}
	decoded, err := gif.DecodeAll(&file)
	if err != nil || len(decoded.Image) != len(indices) {
		t.Fatalf("not a GIF of %d frames: %v", len(indices), err)
	}
	return decoded.Image
}

func expect(t *testing.T, frame *image.Paletted, ink color.Color, height int, want image.Rectangle) {
	t.Helper()
	var got image.Rectangle
	for y := range height {
		for x := range frame.Rect.Dx() {
			if frame.At(x, y) == ink {
				got = got.Union(image.Rect(x, y, x+1, y+1))
			}
		}
	}
	if got != want {
		t.Errorf("%v covers %v, want %v", ink, got, want)
	}
}

func TestAPlaneHasXToTheRightAndYUp(t *testing.T) {
	for _, name := range []string{"hawick", "washenberger"} {
		frames := record(t, name, "", lattice.Shape{8, 4, 2}, 1, 64+3*8+7)
		expect(t, frames[0], figure.Color(0), 256, image.Rect(64, 192, 128, 256))
		expect(t, frames[1], figure.Color(0), 256, image.Rectangle{})
		expect(t, frames[1], figure.Color(1), 256, image.Rect(448, 0, 512, 64))
	}
}

func TestEachOwnFieldHasATileAndAScale(t *testing.T) {
	chosen := &model.Model{Definition: &model.Definition{}, Rules: model.Equations{Names: []string{"a", "b", "c", "d"}}}
	state := lattice.NewDense(chosen.Rules.Array(lattice.Shape{4, 4}, model.Numerics{}))
	for index, value := range map[int]float64{0: 1e30, 16: -1e-30, 3 * 16: -1, 3*16 + 1: 2} {
		state.Element.Put(state.Data, index, value)
	}
	m := movie.New(chosen, state.Array, 1)
	var file bytes.Buffer
	if err := errors.Join(m.Add(0, state), m.Write(&file)); err != nil {
		t.Fatal(err)
	}
	frame, err := gif.Decode(&file)
	if err != nil {
		t.Fatal(err)
	}
	// The colours of the first three sites of each field, as indices: the first ramp has 111, and the second follows.
	for field, want := range [][3]uint8{{110, 0, 0}, {0, 110, 110}, {55, 55, 55}, {111 + 28, 111 + 110, 111 + 55}} {
		for x, index := range want {
			if got := frame.(*image.Paletted).ColorIndexAt(field%2*262+64*x+32, field/2*(262+figure.BarHeight)+224); got != index {
				t.Errorf("site %d of field %d has colour %d, want %d", x, field, got, index)
			}
		}
	}
}

func TestALineGrowsDownwards(t *testing.T) {
	frames := record(t, "contact", "", lattice.Shape{8}, 2, 3)
	expect(t, frames[0], figure.Color(0), 512, image.Rect(128, 0, 192, 256))
	expect(t, frames[1], figure.Color(0), 512, image.Rect(128, 0, 256, 512))
}

func TestTheKindsLieUnderEmptySitesAndBesideTheLattice(t *testing.T) {
	for _, name := range []string{"contact", "washenberger"} {
		frames := record(t, name, "(x == 1)*(y == 3) - (x == 7)*(y == 0)", lattice.Shape{8, 4}, 3*8+1, 0)
		// In the first frame a particle covers the one site of kind 1.
		expect(t, frames[0], figure.KindColor(1), 256, image.Rect(518+64, 0, 518+128, 64))
		expect(t, frames[1], figure.KindColor(1), 256, image.Rect(64, 0, 128, 64))
		expect(t, frames[1], figure.KindColor(landscape.Outside), 256, image.Rect(448, 192, 512, 256))
	}
}

func TestALineRunsBetweenPatches(t *testing.T) {
	frames := record(t, "hawick", "y > 4", lattice.Shape{8, 8}, 0, 1)
	expect(t, frames[1], color.RGBA{A: 0xff}, 512, image.Rect(0, 191, 512, 192))
}
