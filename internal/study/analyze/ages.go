package analyze

import (
	"context"
	"errors"
	"io/fs"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/lotka-sim/lotka/analysis"
	"github.com/lotka-sim/lotka/internal/output/figure"
	"github.com/lotka-sim/lotka/internal/output/folder"
	"github.com/lotka-sim/lotka/internal/output/tables"
)

// InverseLifetime returns 1 over the mean age at death, from counts in bins of one time unit. Its
// error takes the lives to be independent.
func InverseLifetime(eaten []float64) analysis.Estimate {
	mean, deviation := stat.MeanStdDev(tables.Sequence(0.5, 1, len(eaten)), eaten)
	return analysis.Estimate{Value: 1 / mean, Error: deviation / math.Sqrt(floats.Sum(eaten)) / (mean * mean)}
}

// decayRate fits an exponential to the first counts, for as long as they are large enough to be Gaussian.
func decayRate(counts []float64) analysis.Estimate {
	const fewest = 25
	var sigma []float64
	for _, count := range counts {
		if count < fewest {
			break
		}
		sigma = append(sigma, math.Sqrt(count))
	}
	line, err := analysis.FitExponential(tables.Sequence(0.5, 1, len(sigma)), counts[:len(sigma)], sigma)
	if err != nil {
		return tables.Unknown()
	}
	// A poor fit widens the error.
	return analysis.Estimate{Value: -line.Slope.Value, Error: line.Slope.Error * math.Sqrt(max(1, line.ChiSquare/float64(max(1, len(sigma)-2))))}
}

func (a *analyser) addAges(ctx context.Context) error {
	if !slices.Contains(a.record.Tables, folder.AgesFile) {
		return nil
	}
	counts, err := a.Dir.LoadAges(ctx, a.record)
	if errors.Is(err, fs.ErrNotExist) {
		a.Note("no prey ages: " + err.Error())
		return nil
	}
	if err != nil {
		return err
	}
	for _, note := range counts.Notes {
		a.Note(note)
	}
	ages, table := tables.Sequence(0, 1, len(counts.Eaten)), tables.New("age", "eaten", "alive")
	for i, age := range ages {
		table.Add(age, counts.Eaten[i], counts.Alive[i])
	}
	a.summary.Add("inverse_lifetime", "prey", InverseLifetime(counts.Eaten))
	a.summary.Add("age_decay_rate", "prey", decayRate(counts.Alive))
	if a.kindsDiffer() {
		a.qualify("the prey of all kinds are pooled, though their rates differ", "prey_ages", "inverse_lifetime", "age_decay_rate")
	}
	a.add("prey_ages", "ages of the prey", table, figure.Plot{XLabel: "age", YLabel: "prey in a unit of age", LogY: true, Curves: []figure.Curve{
		{Label: "eaten in the whole run", X: ages, Y: counts.Eaten}, {Label: "alive at its end", X: ages, Y: counts.Alive},
	}})
	return nil
}
