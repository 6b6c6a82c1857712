package fields

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/opengl"
	"github.com/lotka-sim/lotka/internal/opengl/opengltest"
)

// format describes the numbers of a precision.
type format struct {
	lattice.Element
	bits, digits, lowest, highest int
}

var formats = []format{{lattice.Float32, 32, 24, -126, 127}, {lattice.Float64, 64, 53, -1022, 1023}}

func (f format) round(x float64) float64 {
	if f.bits == 32 {
		return float64(float32(x))
	}
	return x
}

func (f format) flush(x float64) float64 {
	if math.Abs(x) < math.Ldexp(1, f.lowest) {
		return math.Copysign(0, x)
	}
	return x
}

// around returns x and the eight numbers on either side of it, with both signs.
func (f format) around(x float64) (values []float64) {
	_, exponent := math.Frexp(x)
	for halves := -16; halves <= 16; halves++ {
		value := f.round(x + math.Ldexp(float64(halves), exponent-f.digits-1))
		values = append(values, value, -value)
	}
	return values
}

func (f format) random(r *rand.Rand) float64 {
	return f.round(math.Ldexp(2*r.Float64()-1, f.lowest+r.IntN(f.highest-f.lowest+2)))
}

// evaluate returns an expression in a and b, for each of their values.
func (f format) evaluate(t *testing.T, expression string, a, b []float64) []float64 {
	t.Helper()
	data := make([]byte, 2*len(a)*f.Size())
	for i := range a {
		f.Put(data, i, a[i])
		f.Put(data, len(a)+i, b[i])
	}
	device := opengltest.Open(t)
	defer func() { _ = device.Close() }()
	err := device.Do(func(c *opengl.Context) error {
		program, err := c.Compile(fmt.Sprintf(`#define BITS %d
#include "fields/arithmetic.glsl"
layout(local_size_x = 64) in;
uniform uint args[1];
layout(std430, binding = 0) buffer Values { real values[]; };
void main() {
    uint i = invocationIndex();
    if (i >= args[0]) return;
    real a = values[i], b = values[args[0] + i];
    values[i] = %s;
}`, f.bits, expression))
		if err != nil {
			return err
		}
		buffer := c.NewBuffer(len(data))
		c.Upload(buffer, 0, data)
		c.Dispatch(program, program.Groups(len(a)), []uint32{uint32(len(a))}, buffer.All())
		return c.Download(data, buffer, 0)
	})
	if err != nil {
		t.Fatal(err)
	}
	results := make([]float64, len(a))
	for i := range results {
		results[i] = f.Get(data, i)
	}
	return results
}

func same(a, b float64) bool {
	return math.Float64bits(a) == math.Float64bits(b) || math.IsNaN(a) && math.IsNaN(b)
}

func TestDivisionIsCorrectlyRounded(t *testing.T) {
	for _, f := range formats {
		r := rand.New(rand.NewPCG(1, 2))
		values := []float64{0, math.Copysign(0, -1), math.Inf(1), math.Inf(-1), math.NaN(), math.Ldexp(1, f.lowest-f.digits+1)}
		// Near these, a quotient changes its exponent, or underflows, or the dividend overflows.
		for _, exponent := range []int{f.lowest - 1, f.lowest, f.lowest + 1, 0, f.highest - 3} {
			for count := 1.0; count <= 16; count++ {
				values = append(values, f.around(min(math.Ldexp(count, exponent), math.MaxFloat64))...)
			}
		}
		for range 200000 {
			values = append(values, f.random(r))
		}
		for count := 2; count <= 7; count++ {
			for i, got := range f.evaluate(t, fmt.Sprintf("divide(a, %du)", count), values, values) {
				want := values[i] / float64(count)
				if f.bits == 32 {
					want = float64(float32(values[i]) / float32(count))
				}
				if math.Abs(values[i]) < math.Ldexp(float64(count), f.lowest) {
					want = math.Copysign(0, want)
				}
				if !same(got, want) {
					t.Fatalf("%d bits: %x / %d gave %x, want %x", f.bits, values[i], count, got, want)
				}
			}
		}
	}
}

// The cpu rounds as if exponents had no lower limit, and then flushes.
func TestCarefulSumsAndProductsAreThoseOfTheCPU(t *testing.T) {
	for _, f := range formats {
		r, smallest := rand.New(rand.NewPCG(3, 4)), math.Ldexp(1, f.lowest)
		var a, b []float64
		meet := func(x float64, others ...float64) {
			for _, other := range others {
				a, b = append(a, f.flush(x), f.flush(other)), append(b, f.flush(other), f.flush(x))
			}
		}
		edges := append(f.around(smallest), 0, math.Copysign(0, -1), 1, -0.75, math.Ldexp(1.5, f.highest))
		for _, x := range edges {
			meet(x, edges...)
		}
		for range 300 {
			x := f.round(math.Ldexp(1+r.Float64(), -1-r.IntN(60)))
			meet(x, f.around(f.round(smallest/x))...)
			meet(f.random(r), f.random(r), f.random(r))
		}
		for name, operation := range map[string]func(z, x, y *big.Float) *big.Float{
			"add": (*big.Float).Add, "subtract": (*big.Float).Sub, "multiply": (*big.Float).Mul,
		} {
			for i, got := range f.evaluate(t, name+"(true, a, b)", a, b) {
				rounded := operation(new(big.Float).SetPrec(uint(f.digits)), big.NewFloat(a[i]), big.NewFloat(b[i]))
				want, _ := rounded.Float64()
				if want = f.round(want); rounded.MantExp(nil) <= f.lowest {
					want = math.Copysign(0, want)
				}
				if !same(got, want) {
					t.Fatalf("%d bits: %s(%x, %x) gave %x, want %x", f.bits, name, a[i], b[i], got, want)
				}
			}
		}
	}
}
