package sweep

import (
	"errors"
	"math"
	"slices"
	"strconv"

	"github.com/lotka-sim/lotka/analysis"
	"github.com/lotka-sim/lotka/internal/output/folder"
	"github.com/lotka-sim/lotka/internal/output/tables"
)

// Summary is what a sweep's folder holds so far.
type Summary struct {
	Dir folder.Dir
	// Table is summary.csv, with a row for each point that has a run.
	Table *tables.Table
	// Missing and Drifting count runs. Failures holds the reason of each that broke down.
	Missing, Drifting int
	Failures          []string

	title   string
	axes    []Axis
	columns []string
	points  []pooled
	runs    *tables.Table
}

// pooled joins the replicas of a point.
type pooled struct {
	indices              []int
	survival, extinction analysis.Estimate
	// quantities is indexed by column, then as quantityNames.
	quantities [][]analysis.Estimate
}

func (s Sweep) summarise(g *grid, st *store, results map[runKey]Result) *Summary {
	var varied, measured []string
	for _, column := range g.columns {
		for _, quantity := range quantityNames() {
			measured = append(measured, tables.WithErrors(column+"_"+quantity)...)
		}
	}
	ofPoints := slices.Concat([]string{"replicas"}, measured, tables.WithErrors("survival", "extinction_time"))
	ofRuns := slices.Concat([]string{"replica", "seed", "backend", "burn_in", "extinction_time"}, measured, []string{"failure", "command"})
	for _, axis := range s.Axes {
		name := axis.Name
		if slices.Contains(ofPoints, name) || slices.Contains(ofRuns, name) {
			name = "set " + name // No parameter's name has a space.
		}
		varied = append(varied, name)
	}
	summary := &Summary{
		Dir: st.dir, title: s.Settings.Model.Name, axes: s.Axes, columns: g.columns,
		Table: tables.New(slices.Concat(varied, ofPoints)...), runs: tables.New(slices.Concat(varied, ofRuns)...),
	}
	for _, p := range g.points {
		var valid []Result
		for replica := 1; replica <= s.Replicas; replica++ {
			key := runKey{p.name, replica}
			result, done := results[key]
			if !done {
				summary.Missing++
				continue
			}
			p.task.Seed = key.seed(st.seed)
			summary.addRun(p, replica, result, p.task.command(s.Argument, result.Backend))
			if result.Failure == "" {
				valid = append(valid, result)
			}
		}
		if len(valid) > 0 {
			summary.addPoint(p, valid)
		}
	}
	return summary
}

// cells returns the point's values, as numbers where they are.
func (p point) cells() (cells []any) {
	for _, text := range p.values {
		if whole, err := strconv.Atoi(text); err == nil {
			cells = append(cells, whole)
		} else if number, err := strconv.ParseFloat(text, 64); err == nil {
			cells = append(cells, number)
		} else {
			cells = append(cells, text)
		}
	}
	return cells
}

func (s *Summary) addRun(p point, replica int, result Result, command string) {
	extinctAt := math.NaN()
	if result.ExtinctAt != nil {
		extinctAt = *result.ExtinctAt
	}
	if result.Drifting {
		s.Drifting++
	}
	row := append(p.cells(), replica, p.task.Seed, result.Backend, result.From, extinctAt)
	if result.Failure != "" {
		s.Failures = append(s.Failures, p.name+": "+result.Failure)
		row = append(row, slices.Repeat([]any{tables.Unknown()}, len(s.columns)*len(quantityNames()))...)
	}
	for _, column := range result.Columns {
		for _, estimate := range column.list() {
			row = append(row, estimate)
		}
	}
	s.runs.Add(append(row, result.Failure, command)...)
}

// addPoint averages over the replicas that survived, or over all if none did.
func (s *Summary) addPoint(p point, results []Result) {
	var survivors []Result
	var extinctions []float64
	for _, result := range results {
		if result.ExtinctAt == nil {
			survivors = append(survivors, result)
		} else {
			extinctions = append(extinctions, *result.ExtinctAt)
		}
	}
	joined := pooled{indices: p.indices, survival: tables.Proportion(len(survivors), len(results)), extinction: analysis.Average(extinctions)}
	row := append(p.cells(), len(results))
	if survivors == nil {
		survivors = results
	}
	for column := range s.columns {
		var quantities []analysis.Estimate
		for quantity := range quantityNames() {
			var replicas []analysis.Estimate
			for _, result := range survivors {
				replicas = append(replicas, result.Columns[column].list()[quantity])
			}
			quantities = append(quantities, tables.Pool(replicas))
			row = append(row, quantities[quantity])
		}
		joined.quantities = append(joined.quantities, quantities)
	}
	s.points = append(s.points, joined)
	s.Table.Add(append(row, joined.survival, joined.extinction)...)
}

func (s *Summary) save() error {
	return errors.Join(s.runs.Save(s.Dir.Path(runsFile)), s.Table.Save(s.Dir.Path(SummaryFile)), s.savePlots())
}
