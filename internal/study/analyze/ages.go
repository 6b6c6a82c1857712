package analyze

import (
	"bytes"
	"encoding/csv"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/lotka-sim/lotka/analysis"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/output/figure"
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

func (a *analyser) addAges() error {
	const name = "ages.csv"
	if !slices.Contains(a.record.Tables, name) {
		return nil
	}
	text, err := os.ReadFile(a.Dir.Path(name))
	if err != nil {
		a.Note("no prey ages: " + err.Error())
		return nil
	}
	rows, err := csv.NewReader(bytes.NewReader(bytes.TrimPrefix(text, []byte("\ufeff")))).ReadAll()
	if err != nil || len(rows) == 0 || strings.Join(rows[0], ",") != "age,eaten,alive" {
		return usage.Errorf("%s is not the table age,eaten,alive that 'lotka run' wrote: restore or remove it", a.Dir.Path(name))
	}
	var columns [3][]float64
	table := tables.New(rows[0]...)
	for line, row := range rows[1:] {
		for i, cell := range row {
			number, err := strconv.ParseFloat(cell, 64)
			if err != nil {
				return usage.Errorf("%s, line %d: %.20q is not a number; restore or remove the file", a.Dir.Path(name), line+2, cell)
			}
			columns[i] = append(columns[i], number)
		}
		table.Add(columns[0][line], columns[1][line], columns[2][line])
	}
	a.summary.Add("inverse_lifetime", "prey", InverseLifetime(columns[1]))
	a.summary.Add("age_decay_rate", "prey", decayRate(columns[2]))
	a.add("prey_ages", "ages of the prey", table, figure.Plot{XLabel: "age", YLabel: "prey in a unit of age", LogY: true, Curves: []figure.Curve{
		{Label: "eaten in the whole run", X: columns[0], Y: columns[1]}, {Label: "alive at its end", X: columns[0], Y: columns[2]},
	}})
	return nil
}
