package analysis_test

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/lotka-sim/lotka/analysis"
)

func TestFieldOfKnownCorrelationLength(t *testing.T) {
	const side, length = 192, 2.0
	correlation := func(g *rand.Rand) analysis.Samples {
		field := markovField(g, side, length)
		return must(analysis.Correlation(field, field, 12))
	}
	checkErrorBars(t, length, func(g *rand.Rand) analysis.Estimate { return analysis.DecayLength(correlation(g)) })
	checkErrorBars(t, math.Exp(-3/length), func(g *rand.Rand) analysis.Estimate { return correlation(g).Mean()[3] })
}

func TestDecayLengthAboveALevel(t *testing.T) {
	const length = 2.0
	for _, level := range []float64{-0.05, 0.3} {
		checkErrorBars(t, length, func(g *rand.Rand) analysis.Estimate {
			field := markovField(g, 192, length)
			rows := must(analysis.Correlation(field, field, 18))
			for _, row := range rows {
				floats.AddConst(level, row)
			}
			return analysis.DecayLength(rows)
		})
	}
}

func TestFieldTransformsEqualTheirDefinitions(t *testing.T) {
	generator := rand.New(rand.NewPCG(1, 2))
	sides := []int{67, 4, 6} // 67 is too large a prime for the plain transform
	n := 67 * 4 * 6
	a := analysis.Field{Sides: sides, Values: autoregressive(generator, n, 0.5, 0)}
	b := analysis.Field{Sides: sides, Values: autoregressive(generator, n, 0.5, 0)}
	meanA, meanB := stat.Mean(a.Values, nil), stat.Mean(b.Values, nil)
	structure, correlation := must(analysis.StructureFactor(a)), must(analysis.Correlation(a, b, 99)).Mean()
	near(t, "distances", float64(len(correlation)), 34, 0)

	at := func(x, y, z int) float64 { return b.Values[x%67+67*(y%4+4*(z%6))] - meanB }
	var mode complex128
	var byThreeAxes, byTwoAxes float64
	for i, value := range a.Values {
		x, y, z, delta := i%67, i/67%4, i/(67*4), value-meanA
		mode += cmplx.Rect(delta, -2*math.Pi*(5*float64(x)/67+float64(y)/4+2*float64(z)/6))
		byThreeAxes += delta * (at(x+2, y, z) + at(x, y+2, z) + at(x, y, z+2)) / 3
		byTwoAxes += delta * (at(x+3, y, z) + at(x, y, z+3)) / 2
	}
	near(t, "S(5, 1, 2)", structure.Values[5+67*(1+4*2)], math.Pow(cmplx.Abs(mode), 2)/float64(n), 1e-9)
	near(t, "mean of S", stat.Mean(structure.Values, nil), stat.PopVariance(a.Values, nil), 1e-9)
	near(t, "C(2)", correlation[2].Value, byThreeAxes/float64(n), 1e-12)
	near(t, "C(3)", correlation[3].Value, byTwoAxes/float64(n), 1e-12)
}

func TestRadialAverageOfWhiteNoise(t *testing.T) {
	checkErrorBars(t, 1, func(g *rand.Rand) analysis.Estimate {
		field := analysis.Field{Sides: []int{16, 16, 16}, Values: autoregressive(g, 4096, 0, 0)}
		return must(analysis.RadialAverage(must(analysis.StructureFactor(field))))[5].S
	})
}

func TestBadFieldsAreRefused(t *testing.T) {
	good := analysis.Field{Sides: []int{4}, Values: make([]float64, 4)}
	for _, field := range []analysis.Field{{}, {Sides: []int{-2, -2}, Values: good.Values}, {Sides: []int{5}, Values: good.Values}} {
		_, structureErr := analysis.StructureFactor(field)
		_, radialErr := analysis.RadialAverage(field)
		_, correlationErr := analysis.Correlation(good, field, 1)
		if structureErr == nil || radialErr == nil || correlationErr == nil {
			t.Errorf("sides %v with %d values were accepted", field.Sides, len(field.Values))
		}
	}
}
