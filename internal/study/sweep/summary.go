package sweep

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/output/folder"
	"github.com/lotka-sim/lotka/internal/output/tables"
)

// Summary is what a sweep's folder holds so far.
type Summary struct {
	Dir folder.Dir
	// Table is summary.csv, with a row for each point that has a run.
	Table *tables.Table
	// Extrapolated is extrapolated.csv, or nil unless dt is varied.
	Extrapolated *tables.Table
	// HasSurvival is false where nothing can die out, so that the column is always 1.
	HasSurvival bool
	// Missing counts runs. Failures holds the reason of each that broke down.
	Missing  int
	Failures []string
	// Warnings says which values to doubt, and why.
	Warnings []string

	title   string
	axes    []Axis
	columns []string
	points  []pooled
	runs    *tables.Table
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
		Dir: st.dir, title: s.Settings.Model.Name, axes: s.Axes, columns: g.columns, HasSurvival: !model.IsSigned(g.points[0].rules),
		Table: tables.New(slices.Concat(varied, ofPoints)...), runs: tables.New(slices.Concat(varied, ofRuns)...),
	}
	var warnings pointNotes
	older, otherStream := 0, 0
	for i := range g.points {
		p := &g.points[i]
		var replicas []int
		var done, valid []Result
		for replica := 1; replica <= s.Replicas; replica++ {
			result, found := results[runKey{p.name, replica}]
			if !found || result.isOutdated(p) {
				summary.Missing++
				continue
			}
			result.Columns = slices.Clone(result.Columns)
			if replicas, done = append(replicas, replica), append(done, result); result.Failure == "" {
				if valid = append(valid, result); result.Version < resultVersion {
					older++
				}
				if cmp.Or(result.Stream, 1) != p.stream {
					otherStream++
				}
			}
		}
		if len(valid) > 0 {
			summary.addPoint(p, pool(valid, g.columns, func(text string) { warnings.add(text, p) }))
			dropLuckyErrors(valid)
		}
		for k, result := range done {
			task, ofEnsemble := p.task, 0
			if task.Seed = (runKey{p.name, replicas[k]}).seed(st.seed, result.InEnsemble); result.InEnsemble {
				ofEnsemble = replicas[k]
			}
			summary.addRun(p, replicas[k], task.Seed, result, s.command(task, result.Backend, ofEnsemble))
		}
	}
	if axis := st.record.dtAxis(); axis >= 0 {
		summary.Extrapolated = summary.extrapolate(axis, slices.Concat(varied, []string{"replicas"}, measured), warnings.add)
	}
	if summary.Warnings = warnings.lines(s.Axes, len(g.points)); older > 0 {
		summary.Warnings = append(summary.Warnings, fmt.Sprintf("warning: %d runs are from release 0.1, whose burn-in could bias sigma and chi, whose errors could be too small, and which did not check the equations' step; --force does them again", older))
	}
	if otherStream > 0 {
		summary.Warnings = append(summary.Warnings, fmt.Sprintf("warning: %d runs used another random stream: they are statistically the same and are kept, but their commands in %s now give other bits; --force does them again", otherStream, runsFile))
	}
	return summary
}

// cells returns the point's values, as numbers where they are.
func (p *point) cells() (cells []any) {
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

func (s *Summary) addRun(p *point, replica int, seed uint64, result Result, command string) {
	extinctAt := math.NaN()
	if result.ExtinctAt != nil {
		extinctAt = *result.ExtinctAt
	}
	row := append(p.cells(), replica, seed, result.Backend, result.From, extinctAt)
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

func (s *Summary) addPoint(p *point, joined pooled) {
	joined.point = p
	row := append(p.cells(), joined.replicas)
	for _, estimate := range slices.Concat(joined.quantities...) {
		row = append(row, estimate)
	}
	s.points = append(s.points, joined)
	s.Table.Add(append(row, joined.survival, joined.extinction)...)
}

func (s *Summary) save() error {
	err := errors.Join(s.runs.Save(s.Dir.Path(runsFile)), s.Table.Save(s.Dir.Path(SummaryFile)), s.savePlots())
	if s.Extrapolated != nil {
		err = errors.Join(err, s.Extrapolated.Save(s.Dir.Path(ExtrapolatedFile)))
	}
	return err
}
