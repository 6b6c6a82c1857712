package analyze

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/output/folder"
	"github.com/lotka-sim/lotka/internal/run/steady"
)

// readSeries keeps the rows and snapshots after the burn-in, and before the next extinction.
func (a *analyser) readSeries(ctx context.Context) error {
	samples, err := a.Dir.LoadSeries(ctx, a.record)
	if err != nil {
		return err
	}
	for _, note := range samples.Notes {
		a.Note(note)
	}
	timeOf := func(row int) float64 { return samples.Start + float64(row)*a.record.Sample }
	a.whole = &steady.Series{Course: steady.NewCourse(a.model.Rules), Columns: samples.Columns}
	rows, row := len(samples.Columns[0]), make([]float64, len(samples.Columns))
	for k := range rows {
		for i, column := range samples.Columns {
			row[i] = column[k]
		}
		a.whole.Observe(timeOf(k), row)
	}

	switch end := timeOf(rows - 1); {
	case a.BurnIn == nil:
		a.window = a.whole.Best()
	case !(*a.BurnIn >= 0 && *a.BurnIn < end):
		return usage.Errorf("burn-in %v: give a time from 0 to below the series' end at %.10g", *a.BurnIn, end)
	default:
		a.window = a.whole.From(max(0, int(math.Ceil((*a.BurnIn-samples.Start)/a.record.Sample-1e-9))))
		if until, needs := a.whole.NeedsBurnIn(a.window); needs {
			a.Note(fmt.Sprintf("warning: the series still relaxes until about t = %.10g, which biases its averages: give a longer --burn-in, or none", timeOf(until)))
		}
	}
	a.from, a.until, a.series = timeOf(a.window.First), math.Inf(1), a.whole.Cut(a.window)
	if a.window.Before {
		a.until = timeOf(a.window.End - 1)
	}
	margin := a.record.Sample * 1e-6
	a.steady = slices.DeleteFunc(a.Dir.Snapshots(), func(s folder.Snapshot) bool { return s.Time < a.from-margin || s.Time > a.until+margin })
	a.summary.Add("burn_in", "", a.from, math.NaN())
	a.addExtinctions(timeOf(rows - 1))
	return nil
}

// addExtinctions names them, and says on which side of them the averages lie.
func (a *analyser) addExtinctions(end float64) {
	var lines []string
	for _, extinction := range a.whole.Extinctions() {
		lines = append(lines, a.whole.Describe(extinction))
		a.summary.Add("extinction_time", a.record.Columns[extinction.Column], extinction.Time, math.NaN())
	}
	// Only the run itself has seen the state after its last sample.
	if summary := a.record.Summary; summary != nil {
		for _, column := range summary.Columns {
			if column.ExtinctAt != nil && *column.ExtinctAt > end+a.record.Sample*1e-6 && *column.ExtinctAt < end+a.record.Sample {
				lines, a.until = append(lines, column.Name+" died out after the last sample"), min(a.until, end)
				a.summary.Add("extinction_time", column.Name, *column.ExtinctAt, math.NaN())
			}
		}
	}
	if lines == nil {
		return
	}
	side := "of what is left"
	if !math.IsInf(a.until, 1) {
		side = "of the time before; a later --burn-in gives what is left"
	} else if extinctions := a.whole.Extinctions(); extinctions[len(extinctions)-1].Row > 0 {
		side += "; an earlier --burn-in gives those before"
	}
	a.Note(fmt.Sprintf("warning: %s. The results are %s, %s", strings.Join(lines, ", "), a.since(), side))
}

func (a *analyser) since() string {
	if math.IsInf(a.until, 1) {
		return fmt.Sprintf("from t = %.10g", a.from)
	}
	return fmt.Sprintf("from t = %.10g to %.10g", a.from, a.until)
}
