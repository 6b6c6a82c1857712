package sites

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lotka-sim/lotka/analysis"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
)

func equationOf(rule rates, shape lattice.Shape, start string) *masterEquation {
	return newMasterEquation([]rates{rule}, make([]uint8, shape.Sites()), parsePattern(shape, start).on(shape))
}

func TestMasterEquationEqualsTheMatrixExponential(t *testing.T) {
	const time = 1.7
	m := equationOf(lipowskiRates(0.4), lattice.Shape{3}, "310")
	generator := mat.NewDense(len(m.states), len(m.states), nil)
	for _, move := range m.transitions {
		from, to := int(move.from), int(move.to)
		generator.Set(from, to, generator.At(from, to)+time*move.rate)
		generator.Set(from, from, generator.At(from, from)-time*move.rate)
	}
	var exponential mat.Dense
	exponential.Exp(generator)
	if got, want := m.at(time), exponential.RawRowView(0); len(got) < 30 || !floats.EqualApprox(got, want, 1e-12) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestMasterEquationMeetsClosedForms(t *testing.T) {
	lonePredator := equationOf(lipowskiRates(0.4), lattice.Shape{4}, "2000")
	vacancy := equationOf(lipowskiRates(1), lattice.Cube(2, 3), "011 111 111")
	stirred := equationOf(hunterRates, lattice.Shape{2}, "10")
	for name, c := range map[string][2]float64{
		"a predator starves":         {lonePredator.marginals(lonePredator.at(2), 4)[2], math.Exp(-0.6 * 2)},
		"the same, in 8 attempts":    {lonePredator.marginals(lonePredator.afterAttempts(8), 4)[2], math.Pow(1-0.6/4, 8)},
		"four prey fill a vacancy":   {vacancy.marginals(vacancy.at(0.5), 4)[0], math.Exp(-4 * 0.5)},
		"a prey hops between a pair": {stirred.marginals(stirred.at(0.3), 3)[1], (1 + math.Exp(-2*0.3)) / 2},
	} {
		if math.Abs(c[0]-c[1]) > 1e-12 {
			t.Errorf("%s: got %v, want %v", name, c[0], c[1])
		}
	}
}

func TestCorrelationsTellTheAxesApart(t *testing.T) {
	shape := lattice.Shape{4, 8, 12}
	stripes := pattern(func(at [3]int) uint8 { return uint8(3 * ((at[0] + at[2]/2) % 2)) }).on(shape)
	got := neighbourCorrelations(shape, []model.Density{{States: []int{1, 3}}})(stripes.Data)
	if want := []float64{-0.25, 0.25, 0}; !floats.EqualApprox(got, want, 1e-12) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestTileWavesEqualTheFourierTransform(t *testing.T) {
	shape, generator := lattice.Shape{8, 4, 12}, rand.New(rand.NewPCG(1, 2))
	states, field := make([]uint8, shape.Sites()), analysis.Field{Sides: shape}
	for site := range states {
		states[site] = uint8(generator.IntN(2))
		field.Values = append(field.Values, float64(states[site]))
	}
	structure, err := analysis.StructureFactor(field)
	if err != nil {
		t.Fatal(err)
	}
	got, vectors := tileWaves(shape)([]model.Density{{States: []int{1}}})(states), tileVectors(3)
	if len(vectors) != 7+56/2 {
		t.Errorf("%d wave vectors", len(vectors))
	}
	for i, k := range vectors {
		if want := structure.Values[siteAt(shape, [3]int{2 * k[0], k[1], 3 * k[2]})]; math.Abs(got[3*i+2]-want) > 1e-12 {
			t.Errorf("S(%v) = %v, want %v", k, got[3*i+2], want)
		}
	}
}

// A series with x' = 0.8x + noise has the variance 1/0.36, and its mean the error 5/√n: thrice that of independent samples.
func TestErrorsAllowForAutocorrelation(t *testing.T) {
	const batches, length = 400, 400 * 200
	generator, series := rand.New(rand.NewPCG(3, 4)), make([]float64, length)
	for i := 1; i < length; i++ {
		series[i] = 0.8*series[i-1] + generator.NormFloat64()
	}
	m := measurement{batches: batches, series: [][]float64{series}}
	if ratio := m.mean(series).Error * math.Sqrt(length) / 5; math.Abs(ratio-1) > 4/math.Sqrt(2*batches) {
		t.Errorf("the error is %v of the true one", ratio)
	}
	if variance := m.variance(0); math.Abs(variance.Value-1/0.36) > 4*variance.Error || variance.Error > 0.05 {
		t.Errorf("variance %+v", variance)
	}
}
