package model

import (
	"strings"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/landscape"
	"github.com/lotka-sim/lotka/internal/core/lattice"
)

func TestTinyStartsAreJudgedByKindAndWalls(t *testing.T) {
	const tiny, passes, warns, refuses = 1e-40, "", "in places", "at t = 0, prey"
	for _, c := range []struct {
		name, land, growth string
		closed             bool
		prey               []float64
		want               string
	}{
		{"growth on a later kind", "x > 1", "[0, 1]", false, []float64{tiny, tiny, tiny, tiny}, refuses},
		{"growth on a kind that no site has", "2*(x > 1)", "[0, 1, 0]", false, []float64{tiny, tiny, tiny, tiny}, passes},
		{"growth at a later time", "", "t > 5", false, []float64{tiny, tiny, tiny, tiny}, refuses},
		{"many prey outside", "-(x == 0)", "1", false, []float64{1, tiny, tiny, tiny}, refuses},
		{"a level patch that can grow", "x > 0", "[0, 1]", false, []float64{1, tiny, tiny, tiny}, warns},
		{"a level patch that cannot", "x > 0", "[1, 0]", false, []float64{1, tiny, tiny, tiny}, passes},
		{"a tail that is fed around the torus", "", "1", false, []float64{tiny, 0, 0, 1}, passes},
		{"that tail behind a closed edge", "", "1", true, []float64{tiny, 0, 0, 1}, warns},
		{"a level patch beside the outside", "-(x == 1)", "1", true, []float64{1, 0, tiny, tiny}, warns},
	} {
		shape := lattice.Shape{len(c.prey)}
		m, err := New("hawick", map[string]string{"growth": c.growth})
		if err == nil {
			m, err = m.On(landscape.Spec{Shape: shape, Edges: map[bool]landscape.Edges{true: {landscape.Closed}}[c.closed], Formula: c.land})
		}
		if err != nil {
			t.Fatal(err)
		}
		exact := lattice.NewDense(m.Rules.Array(shape, Numerics{Precision: 64}))
		for site, prey := range c.prey {
			exact.Element.Put(exact.Data, site, prey)
		}
		got, err := m.Rules.(Hawick).CheckStart(shape, Numerics{Precision: 32}, exact)
		if err != nil {
			got = err.Error()
		}
		if !strings.HasPrefix(got, c.want) || (got == "") != (c.want == "") {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}
