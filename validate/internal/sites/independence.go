package sites

import (
	"fmt"
	"math"
	"math/cmplx"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/scheme/checkerboard"
	"github.com/lotka-sim/lotka/validate/internal/harness"
)

// noiseScaling checks that σ·L^(d/2) does not grow with the lattice. Noise that tiles share would not average out.
type noiseScaling struct {
	// System has the small lattice, with which those of the sides are compared.
	harness.System
	sampling
	sides []int
	// spread is a share of the small lattice's value.
	spread tolerance
}

// A small lattice that is compared with large ones runs this many times as long.
const smallLonger = 4

func (n noiseScaling) run(t *harness.Trial) error {
	scaled := func(s sampling, side int) (harness.Estimate, error) {
		system := n.System
		system.Shape = lattice.Cube(len(n.Shape), side)
		r, err := s.measure(t, system, t.Fast(), nil)
		if err != nil {
			return harness.Unknown(), err
		}
		return r.deviation(0).Times(math.Sqrt(float64(r.sites))), nil
	}
	long := n.sampling
	long.batches *= smallLonger
	expected, err := scaled(long, n.Shape[0])
	if err != nil {
		return err
	}
	flat, got := harness.Curve{Name: "flat"}, harness.Curve{Name: string(t.Fast())}
	flat.Add(float64(n.Shape[0]), harness.Exact(expected.Value))
	got.Add(float64(n.Shape[0]), expected)
	for _, side := range n.sides {
		measured, err := scaled(n.sampling, side)
		if err != nil {
			return err
		}
		t.Equal(fmt.Sprintf("sd x L^(d/2), L=%d against %d", side, n.Shape[0]), expected, measured, expected.Value*n.spread.margin(t))
		flat.Add(float64(side), harness.Exact(expected.Value))
		got.Add(float64(side), measured)
	}
	t.Plot(harness.Overlay{Title: "noise against size", X: "L", Y: "sd x L^(d/2)", LogX: true, Curves: []harness.Curve{flat, got}})
	return nil
}

// tileImprint looks for the tiles' imprint on the first column. A lasting density wave of amplitude a
// at one of the tiling's wave vectors would add a peak of N·a² to the structure factor.
type tileImprint struct {
	harness.System
	sampling
	// small is the reference's lattice: away from a transition S(q) does not depend on the size.
	small lattice.Shape
	// wave has the documented amplitude as its bias. factorNoise is a share of the structure factor.
	wave        tolerance
	factorNoise float64
}

func (g tileImprint) run(t *harness.Trial) error {
	fast, err := g.measure(t, g.System, t.Fast(), tileWaves(g.Shape))
	if err != nil {
		return err
	}
	g.Shape = g.small
	slow, err := g.measure(t, g.System, backend.Reference, tileWaves(g.small))
	if err != nil {
		return err
	}
	var waves, factors []harness.Comparison
	want, got := harness.Curve{Name: string(backend.Reference)}, harness.Curve{Name: string(t.Fast())}
	allowedPeak := float64(fast.sites) * g.wave.bias * g.wave.bias
	for i, k := range tileVectors(len(g.Shape)) {
		label := fmt.Sprintf("q=%v pi/2", k[:len(g.Shape)])
		for part, name := range []string{" cos", " sin"} {
			waves = append(waves, harness.Comparison{Label: label + name, Measured: fast.mean(fast.observed[3*i+part]), Margin: g.wave.margin(t)})
		}
		expected, measured := slow.mean(slow.observed[3*i+2]), fast.mean(fast.observed[3*i+2])
		margin := tolerance{allowedPeak, g.factorNoise * expected.Value}.margin(t)
		factors = append(factors, harness.Comparison{Label: label, Expected: expected, Measured: measured, Margin: margin})
		want.Add(float64(i+1), expected)
		got.Add(float64(i+1), measured)
	}
	t.EqualAll("density wave", waves)
	t.EqualAll("structure factor", factors)
	t.Plot(harness.Overlay{Title: "structure factor", X: "number of the tiling's wave vector", Y: "S(q)", Curves: []harness.Curve{want, got}})
	return nil
}

// tileVectors lists the tiling's wave vectors in units of π/2, without zero, and one of each pair ±q.
func tileVectors(dim int) (vectors [][3]int) {
	cell := lattice.Cube(dim, checkerboard.CellSide)
	for i := 1; i < cell.Sites(); i++ {
		if k := position(cell, i); i <= siteAt(cell, [3]int{-k[0], -k[1], -k[2]}) {
			vectors = append(vectors, k)
		}
	}
	return vectors
}

// tileWaves observes, for each of tileVectors, the two parts of a = Σ n(x)·exp(−iq·x) / N, and then N·|a|².
func tileWaves(shape lattice.Shape) func([]model.Density) observer {
	cell := lattice.Cube(len(shape), checkerboard.CellSide)
	places, vectors, sites := cellIndices(shape, cell), tileVectors(len(shape)), float64(shape.Sites())
	phases := [checkerboard.CellSide]complex128{1, -1i, -1, 1i}
	return func(columns []model.Density) observer {
		var counted [model.MaxStates]int
		for _, state := range columns[0].States {
			counted[state] = 1
		}
		return func(states []uint8) (values []float64) {
			counts, amplitudes := make([]int, cell.Sites()), make([]complex128, len(vectors))
			for site, state := range states {
				counts[places[site]] += counted[state]
			}
			for place, count := range counts {
				x := position(cell, place)
				for i, k := range vectors {
					amplitudes[i] += complex(float64(count)/sites, 0) * phases[(k[0]*x[0]+k[1]*x[1]+k[2]*x[2])%len(phases)]
				}
			}
			for _, a := range amplitudes {
				values = append(values, real(a), imag(a), sites*real(a*cmplx.Conj(a)))
			}
			return values
		}
	}
}
