package stenciltest

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
)

// function is a formula of u, which is tried on values from low to high, evenly or with logarithmic.
type function struct {
	formula     string
	exact       func(u float64) float64
	low, high   float64
	logarithmic bool
	// roundings is the error allowed, in units of the last place of the result, or of 1 if absolute.
	roundings float64
	absolute  bool
}

func functions(precision int) []function {
	reach := map[int]float64{32: 80, 64: 700}[precision]
	return []function{
		{"exp(u)", math.Exp, -reach, reach, false, 2, false},
		{"log(u)", math.Log, math.Exp(-reach), math.Exp(reach), true, 3, false},
		{"log(u)", math.Log, 0.5, 2, false, 3, false},
		{"sin(u)", math.Sin, -3e4, 3e4, false, 2, true},
		{"sin(u)", math.Sin, 1e-9, 1, true, 2, false},
		{"cos(u)", math.Cos, -100, 100, false, 2, true},
		{"tanh(u)", math.Tanh, -30, 30, false, 3, false},
		{"tanh(u)", math.Tanh, 1e-9, 1, true, 3, false},

		{"sqrt(u) + 1/u", func(u float64) float64 { return math.Sqrt(u) + 1/u }, 1e-9, 1e9, true, 4, false},
		{"u^1.7", func(u float64) float64 { return math.Pow(u, 1.7) }, 0.1, 10, true, 8, false},
		{"u^-2.5 + u^7", func(u float64) float64 { return math.Pow(u, -2.5) + math.Pow(u, 7) }, 0.1, 10, true, 6, false},
		{"(-2)^floor(u)", func(u float64) float64 { return math.Pow(-2, math.Floor(u)) }, -5, 5, false, 6, false},
		{"mod(floor(u), 49) + floor(floor(u)/49)", func(u float64) float64 { return math.Floor(u) - 48*math.Floor(math.Floor(u)/49) }, -200, 200, false, 0, false},
		{"(floor(u) < 1) + 2*(floor(u) >= 2) + 4*(floor(u) == 0) + 8*(floor(u) != 3) + 16*(floor(u) <= -1) + 32*(floor(u) > 2)",
			func(u float64) float64 { return []float64{25, 13, 8, 10, 34}[int(math.Floor(u))+1] }, -0.99, 3.99, false, 0, false},
		{"abs(mod(u, 7) - 3.5) <= 3.5", func(float64) float64 { return 1 }, 1, 1e13, true, 0, false},
		{"exp(-1/(u - u)^2) + exp(-exp(900*u)) + (u - u)^0.3 + (u - u)^(u - u)", func(float64) float64 { return 1 }, 1, 2, false, 0, false},
	}
}

// FunctionsAreRight checks each function of a formula. One step of Euler's, of length 1, puts its values into a field.
func FunctionsAreRight(t *testing.T, precision int, open Opener) {
	const each = 4000
	all, random := functions(precision), rand.New(rand.NewPCG(1, 3))
	const atOnce = model.MaxFields / 2
	for first := 0; first < len(all); first += atOnce {
		group := all[first:min(first+atOnce, len(all))]
		var equations []string
		for i, f := range group {
			equations = append(equations, fmt.Sprintf("u%d' = 0", i), fmt.Sprintf("v%d' = (t < 0.5)*(%s)", i, strings.ReplaceAll(f.formula, "u", fmt.Sprint("u", i))))
		}
		p := NewOwn(lattice.Shape{each}, model.Euler, precision, equations...)
		p.Numerics.Dt, p.Steps, p.Start = 1, 1, lattice.NewDense(p.Array())
		for i, f := range group {
			for site := range each {
				u := f.low + (f.high-f.low)*random.Float64()
				if f.logarithmic {
					u = math.Exp(math.Log(f.low) + (math.Log(f.high)-math.Log(f.low))*random.Float64())
				}
				p.Start.Element.Put(p.Start.Data, 2*i*each+site, u)
			}
		}
		state := p.Solve(t, 1, open).State
		for i, f := range group {
			for site := range each {
				u, got := state.Element.Get(state.Data, 2*i*each+site), state.Element.Get(state.Data, (2*i+1)*each+site)
				want, unit := f.exact(u), map[int]float64{32: 0x1p-23, 64: 0x1p-52}[precision]
				if !f.absolute {
					unit *= math.Abs(want)
				}
				if !(math.Abs(got-want) <= f.roundings*unit) {
					t.Errorf("%d bits: %s at u = %v is %v, want %v", precision, f.formula, u, got, want)
					break
				}
			}
		}
	}
}
