package reference

import (
	"errors"
	"math"
	"regexp"
	"strconv"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
)

// The limit that a refusal prints must be allowed and stable, and a step just beyond it must not be.
func TestStabilityLimitIsSharp(t *testing.T) {
	rules := model.Hawick{Capacity: math.Inf(1), Diffusion: [2]float64{0.2, 1.7}}
	for _, method := range []string{model.RK4, model.Euler} {
		for dim := 1; dim <= 3; dim++ {
			_, err := rules.Resolve(dim, model.Numerics{Dt: 1, Method: method})
			if !usage.Is(err) {
				t.Fatalf("%s in %dD: %v", method, dim, err)
			}
			limit, _ := strconv.ParseFloat(regexp.MustCompile(`dt = ([\d.]+)`).FindStringSubmatch(err.Error())[1], 64)
			for _, dt := range []float64{limit, 1.01 * limit} {
				numerics := model.Numerics{Dt: dt, Method: method, Precision: 64}
				_, err := rules.Resolve(dim, numerics)
				if peak := spikeAfter(t, rules, dim, numerics); (err == nil) != (dt == limit) || (peak <= 1) != (dt == limit) {
					t.Errorf("%s in %dD at dt %v: a spike of 1 became %v, and Resolve said %v", method, dim, dt, peak, err)
				}
			}
		}
	}
}

func spikeAfter(t *testing.T, rules model.Hawick, dim int, numerics model.Numerics) float64 {
	t.Helper()
	state := lattice.NewDense(rules.Array(lattice.Cube(dim, 2), numerics))
	state.Element.Put(state.Data, state.Len()-1, 1)
	engine, err := newFields(rules, state.Shape, numerics)
	if err != nil {
		t.Fatal(err)
	}
	written := engine.Write(0, state.Data)
	_, advanced := engine.Advance(200, [][]float64{nil})
	if err := errors.Join(written, advanced, engine.Read(0, state.Data), engine.Close()); err != nil {
		t.Fatal(err)
	}
	return math.Abs(state.Element.Get(state.Data, state.Len()-1))
}
