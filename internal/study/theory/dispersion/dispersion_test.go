package dispersion_test

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/lotka-sim/lotka/internal/core/landscape"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/study/theory/dispersion"
	"github.com/lotka-sim/lotka/internal/study/theory/kinetics"
)

type entries = []float64

func bands(jacobian, diffusion entries) []dispersion.Band {
	size := int(math.Sqrt(float64(len(jacobian))))
	j := mat.NewDense(size, size, jacobian)
	uniform := kinetics.Spectrum(j)
	for i, z := range uniform {
		uniform[i] = kinetics.Rounded(z, 1e-14)
	}
	return dispersion.Relation{Jacobian: j, Diffusion: mat.NewDense(size, size, diffusion), Uniform: uniform}.Bands()
}

func TestBands(t *testing.T) {
	inf, nan, sqrt := math.Inf(1), math.NaN(), math.Sqrt
	schnakenberg := entries{0.8, 1, -1.8, -1}
	// For two fields that diffuse at 1 and d, the fastest k² is ((1 + d)·√(−bc/d) + e − a)/(d − 1), with J = (a b; c e).
	fastest := (21*sqrt(1.8/20) - 1.8) / 19
	for name, c := range map[string]struct {
		jacobian, diffusion entries
		want                dispersion.Instability
		// numbers holds the band's ends, and the fastest k with its growth and frequency.
		numbers [5]float64
	}{
		"Schnakenberg": {schnakenberg, entries{1, 0, 0, 20}, dispersion.Turing, [5]float64{sqrt((15 - sqrt(145)) / 40), sqrt((15 + sqrt(145)) / 40), sqrt(fastest), 5.0 / 19, 0}},
		"in other units": {
			entries{0.8e-6, 1e6, -1.8e-18, -1e-6}, entries{1e4, 0, 0, 20e4}, dispersion.Turing,
			[5]float64{1e-5 * sqrt((15-sqrt(145))/40), 1e-5 * sqrt((15+sqrt(145))/40), 1e-5 * sqrt(fastest), 5e-6 / 19, 0},
		},
		"equal diffusion":    {schnakenberg, entries{1, 0, 0, 1}, dispersion.None, [5]float64{nan, nan, 0, -0.1, sqrt(0.99) / (2 * math.Pi)}},
		"a still activator":  {schnakenberg, entries{0, 0, 0, 1}, dispersion.Shortest, [5]float64{sqrt(1.25), inf, inf, 0.8, nan}},
		"backward diffusion": {entries{-4}, entries{-1}, dispersion.Unbounded, [5]float64{2, inf, inf, inf, nan}},
		"Fisher":             {entries{4}, entries{1}, dispersion.Uniform, [5]float64{0, 2, 0, 4, 0}},
		"a still field":      {entries{4, 0, 0, -1}, entries{0, 0, 0, 1}, dispersion.Uniform, [5]float64{0, inf, 0, 4, 0}},
		"the wave equation":  {entries{0, 1, 0, 0}, entries{0, 0, 1, 0}, dispersion.None, [5]float64{nan, nan, 0, 0, 0}},
		// Keller and Segel's cross-diffusion, with growth −1 − k² + 3k.
		"chemotaxis": {entries{-1, 0, 1, -1}, entries{1, -9, 0, 1}, dispersion.Turing, [5]float64{(3 - sqrt(5)) / 2, (3 + sqrt(5)) / 2, 1.5, 1.25, 0}},
		// Two such pairs that turn into each other add ±2i to every eigenvalue.
		"rotating chemotaxis": {
			entries{-1, 0, 2, 0, 1, -1, 0, 2, -2, 0, -1, 0, 0, -2, 1, -1}, entries{1, -9, 0, 0, 0, 1, 0, 0, 0, 0, 1, -9, 0, 0, 0, 1},
			dispersion.Oscillating, [5]float64{(3 - sqrt(5)) / 2, (3 + sqrt(5)) / 2, 1.5, 1.25, 1 / math.Pi},
		},
		// The same, with a conserved field: −k² + 3k.
		"conserved":     {entries{0, 0, 1, 0}, entries{1, -9, 0, 1}, dispersion.Turing, [5]float64{0, 3, 1.5, 2.25, 0}},
		"no derivative": {entries{inf}, entries{1}, dispersion.Unknown, [5]float64{nan, nan, nan, nan, nan}},
	} {
		all := bands(c.jacobian, c.diffusion)
		band := all[0]
		matches := len(all) == 1 && band.Instability == c.want
		for i, got := range []float64{band.Low, band.High, band.Fastest.K, band.Fastest.Growth, band.Fastest.Frequency} {
			want := c.numbers[i]
			matches = matches && (got == want || math.Abs(got/want-1) < 1e-7 || math.IsNaN(got) && math.IsNaN(want))
		}
		if !matches {
			t.Errorf("%s: got %v, want %s with %v", name, all, c.want, c.numbers)
		}
	}
}

// Each threshold is found to nine digits, where the band is far narrower than any grid.
func TestThresholds(t *testing.T) {
	const a, d = 3.0, 8.0
	brusselator := math.Pow(1+a/math.Sqrt(d), 2)
	schnakenberg := math.Pow((1+math.Sqrt(1.8))/0.8, 2)
	for name, c := range map[string]struct {
		at func(factor float64) []dispersion.Band
		k  float64
	}{
		"Brusselator": {func(f float64) []dispersion.Band {
			return bands(entries{f*brusselator - 1, a * a, -f * brusselator, -a * a}, entries{1, 0, 0, d})
		}, math.Sqrt(a / math.Sqrt(d))},
		"Schnakenberg": {func(f float64) []dispersion.Band {
			return bands(entries{0.8, 1, -1.8, -1}, entries{1, 0, 0, f * schnakenberg})
		}, math.Pow(schnakenberg, -0.25)},
		"Schnakenberg beside a slow field": {func(f float64) []dispersion.Band {
			return bands(entries{0.8, 1, 0, -1.8, -1, 0, 0, 0, -1e-7}, entries{1, 0, 0, 0, f * schnakenberg, 0, 0, 0, 0})
		}, math.Pow(schnakenberg, -0.25)},
	} {
		below, above := c.at(1 - 1e-9)[0], c.at(1 + 1e-9)[0]
		if below.Instability != dispersion.None || above.Instability != dispersion.Turing || math.Abs(above.Fastest.K/c.k-1) > 1e-6 {
			t.Errorf("%s: %v below and %v above, want Turing at k = %v", name, below, above, c.k)
		}
	}
}

func TestAnUnstablePointMayHaveASecondBand(t *testing.T) {
	// The trace is 0.1 − 11k², and the determinant 10k⁴ − 10k² + 2.1.
	got := bands(entries{1.1, 1, -3.2, -1}, entries{1, 0, 0, 10})
	if len(got) != 2 || got[1].Instability != dispersion.Uniform ||
		math.Abs(got[0].High-math.Sqrt(0.1/11))+math.Abs(got[1].Low-math.Sqrt(0.3))+math.Abs(got[1].High-math.Sqrt(0.7)) > 1e-10 {
		t.Errorf("got %v", got)
	}
}

func TestWhatFitsALattice(t *testing.T) {
	// The fastest wavelength is 20.
	narrow := dispersion.Band{Instability: dispersion.Turing, Low: 0.3, High: 0.33, Fastest: dispersion.Wave{K: math.Pi / 10}}
	wide := narrow
	wide.High = 1
	for _, c := range []struct {
		band    dispersion.Band
		shape   lattice.Shape
		edge    landscape.Edge
		spacing float64
		want    string
	}{
		{narrow, lattice.Shape{20}, landscape.Periodic, 1, ""},
		{narrow, lattice.Shape{20}, landscape.Periodic, 4, "only 5 sites"},
		{narrow, lattice.Shape{28}, landscape.Periodic, 1, "no wave that fits"},
		{narrow, lattice.Shape{28, 28}, landscape.Periodic, 1, ""}, // Along the diagonal.
		{narrow, lattice.Shape{20}, landscape.Periodic, 0.5, "no wave that fits"},
		{narrow, lattice.Shape{10}, landscape.Closed, 1, ""},
		{narrow, lattice.Shape{11}, landscape.Fixed, 1, ""},
		{narrow, lattice.Shape{10}, landscape.Fixed, 1, "no wave that fits"},
		{wide, lattice.Shape{10}, landscape.Periodic, 1, "does not fit"},
	} {
		got := dispersion.Lattice{Shape: c.shape, Edges: landscape.Edges{c.edge, c.edge}, Spacing: c.spacing}.Warning(c.band)
		if !strings.Contains(got, c.want) || c.want == "" && got != "" {
			t.Errorf("%+v: got %q", c, got)
		}
	}
}
