// Package particletest helps to test the back ends of the particle models.
package particletest

import (
	"bytes"
	"reflect"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/scheme/particles"
)

// Seed has both halves set.
const Seed = 0x9d2c5680_1234abcd

// Values are start densities.
type Values = map[string]float64

// Case is a run.
type Case struct {
	Name  string
	Rules model.Rules
	Shape lattice.Shape
	Dt    float64
	Start Values
	// Counts replaces counts of the start, by index.
	Counts map[int]float64
	// First is the step at which the run begins.
	First int64
	Steps int
}

// Numerics returns the case's step.
func (c Case) Numerics() model.Numerics { return model.Numerics{Dt: c.Dt} }

// Array describes the case's state.
func (c Case) Array() lattice.Array { return c.Rules.Array(c.Shape, c.Numerics()) }

// Must ends a test on an error.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Begin puts an engine at the case's start, in pieces that fit no line or tile.
func (c Case) Begin(t testing.TB, engine lattice.Engine) {
	t.Helper()
	t.Cleanup(func() { Must(t, engine.Close()) })
	source, err := c.Rules.Start(c.Array(), c.Start, Seed)
	Must(t, err)
	state, err := c.Array().ReadAll(model.Masked(c.Rules, c.Array(), source))
	Must(t, err)
	for index, count := range c.Counts {
		state.Element.Put(state.Data, index, count)
	}
	piece := state.Len()/5 + 3
	for first := 0; first < state.Len(); first += piece {
		Must(t, engine.Write(first, state.Data[4*first:4*min(first+piece, state.Len())]))
	}
	Must(t, engine.Begin(Seed, c.First))
}

// Result is all that can be seen of a run.
type Result struct {
	Rows          [][]float64
	State, Hidden []byte
	Updates       float64
}

// Rows returns room for count rows.
func (c Case) Rows(count int) [][]float64 {
	rows := make([][]float64, count)
	for i := range rows {
		rows[i] = make([]float64, len(c.Rules.Columns()))
	}
	return rows
}

// Run takes an engine from the case's start to its end.
func (c Case) Run(t testing.TB, engine lattice.Engine) Result {
	t.Helper()
	c.Begin(t, engine)
	return c.Continue(t, engine, c.Steps)
}

// Continue takes some steps, and checks that the last row tells the truth about the lattice, and that nothing is outside.
func (c Case) Continue(t testing.TB, engine lattice.Engine, steps int) Result {
	t.Helper()
	rows := c.Rows(steps)
	_, err := engine.Advance(1, rows)
	Must(t, err)
	state, err := c.Array().ReadAll(engine)
	Must(t, err)
	var sums [2]float64
	sites, world := c.Shape.Sites(), model.WorldOf(c.Rules)
	kinds := particles.NewSiteKinds(world)
	for i := range state.Len() {
		count := state.Element.Get(state.Data, i)
		if sums[i/sites] += count; count != 0 && kinds.IsOutside(i%sites) {
			t.Fatalf("%s: layer %d has %v on site %d, which is outside", c.Name, i/sites, count, i%sites)
		}
	}
	for layer, sum := range sums {
		if counted, reported := sum/float64(world.Inside(c.Shape)), rows[steps-1][layer]; counted != reported {
			t.Errorf("%s: layer %d has the density %v, but its column says %v", c.Name, layer, counted, reported)
		}
	}
	var hidden bytes.Buffer
	Must(t, engine.(lattice.HiddenState).SaveHidden(&hidden))
	return Result{rows, state.Data, hidden.Bytes(), engine.Updates()}
}

// Same fails a test unless two results are equal in every bit, and something has moved.
func Same(t testing.TB, name string, got, want Result) {
	t.Helper()
	if !reflect.DeepEqual(got, want) || want.Updates == 0 {
		t.Errorf("%s: %v moves led to %v, want %v moves and %v; same array: %v, same hidden state: %v", name,
			got.Updates, got.Rows[len(got.Rows)-1], want.Updates, want.Rows[len(want.Rows)-1],
			bytes.Equal(got.State, want.State), bytes.Equal(got.Hidden, want.Hidden))
	}
}
