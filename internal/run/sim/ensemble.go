package sim

import (
	"math"
	"slices"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/output/checkpoint"
	"github.com/lotka-sim/lotka/internal/output/figure"
	"github.com/lotka-sim/lotka/internal/output/folder"
	"github.com/lotka-sim/lotka/internal/run/steady"
)

// replicas returns those that the settings ask for. Replica picks one of Replicas, if both are set.
func (s Settings) replicas() backend.Replicas {
	if s.Replica > 0 {
		return backend.Replicas{Span: lattice.Span{First: s.Replica - 1, End: s.Replica}, Alone: true}
	}
	return backend.Replicas{Span: lattice.Span{First: s.SkipReplicas, End: s.SkipReplicas + s.Replicas}}
}

func (s Settings) checkReplicas() error {
	switch {
	case s.Replica > s.Replicas && s.Replicas > 0:
		return usage.Errorf("replica %d: the ensemble has only %d replicas; give one of those, or more --replicas", s.Replica, s.Replicas)
	case !s.replicas().IsEnsemble():
		return nil
	case s.Replicas > MaxReplicas:
		return usage.Errorf("replicas %d: the limit is %d; for more, join the results of several seeds", s.Replicas, MaxReplicas)
	}
	return nil
}

// CheckEnsembleColumns refuses a state whose name an ensemble's tables need for something else.
func (j *Job) CheckEnsembleColumns() error {
	if !j.Plan.Replicas.IsEnsemble() {
		return nil
	}
	names := append(j.SeriesColumns(), replicaColumn, extinctionColumn)
	for i, name := range j.Columns() {
		if slices.Contains(names[i+1:], name) {
			kind := "state"
			if j.Plan.Model.HasFields {
				kind = "field"
			}
			return usage.Errorf("%s %s: the tables of an ensemble have another column of that name; rename the %[1]s", kind, name)
		}
	}
	return nil
}

// SeriesColumns names those of series.csv after t.
func (j *Job) SeriesColumns() []string {
	return folder.SeriesColumns(j.Plan.Model.Rules, j.Plan.Array().Replicas)
}

func (j *Job) newSeriesPlot() *figure.Series {
	plot := figure.SeriesOf(j.Plan.Model.Rules)
	plot.Replicas, plot.Log = j.Plan.Array().Replicas, j.PerDecade > 0
	return plot
}

// SeriesRow turns one of the engine's rows into one of the series. An ensemble must be shown them all, in order.
func (s *Simulation) SeriesRow(t float64, row []float64) []float64 {
	if s.Ensemble == nil {
		return row
	}
	s.Ensemble.observe(t, row)
	return s.Ensemble.Means(row)
}

// The table of the replicas, and its columns that are not the model's.
const replicasTable, replicaColumn, extinctionColumn = "replicas", "replica", "extinction_time"

// Ensemble sums up the rows of many replicas.
type Ensemble struct {
	schedule Schedule
	columns  []string
	replicas backend.Replicas
	deaths   *steady.Deaths
	// extinctAt holds for each replica the step of the first row in which a population had died out, or checkpoint.Never.
	extinctAt []int64
}

func (j *Job) newEnsemble() *Ensemble {
	replicas := j.Plan.Replicas
	if !replicas.IsEnsemble() {
		return nil
	}
	return &Ensemble{
		schedule: j.Schedule, columns: j.Columns(), replicas: replicas, deaths: steady.NewDeaths(j.Plan.Model.Rules),
		extinctAt: slices.Repeat([]int64{checkpoint.Never}, replicas.Len()),
	}
}

// extinction returns what extinctAt would hold for a replica after one more row.
func (e *Ensemble) extinction(t float64, row []float64, replica int) int64 {
	switch {
	case !e.deaths.Any(e.replicas.Part(row, replica)):
		return checkpoint.Never
	case e.extinctAt[replica] == checkpoint.Never:
		return int64(math.Round(t * e.schedule.StepsPerUnit))
	default:
		return e.extinctAt[replica]
	}
}

func (e *Ensemble) observe(t float64, row []float64) {
	for i := range e.extinctAt {
		e.extinctAt[i] = e.extinction(t, row, i)
	}
}

// Means returns those of one of the engine's rows, then their standard errors, and then the survival.
func (e *Ensemble) Means(row []float64) []float64 {
	columns, replicas, alive := len(e.columns), float64(len(e.extinctAt)), 0.0
	means := make([]float64, 2*columns, 2*columns+1)
	for column := range columns {
		// Sums of differences from the first replica leave no rounding where all are alike.
		var shift, squares float64
		for i := column; i < len(row); i += columns {
			shift += row[i] - row[column]
		}
		shift /= replicas
		for i := column; i < len(row); i += columns {
			deviation := row[i] - row[column] - shift
			squares += float64(deviation * deviation) // The conversion forbids a fused multiply-add, which only some processors have.
		}
		means[column], means[columns+column] = row[column]+shift, math.Sqrt(squares/(replicas-1)/replicas)
	}
	for i := range e.extinctAt {
		if !e.deaths.Any(e.replicas.Part(row, i)) {
			alive++
		}
	}
	return append(means, alive/replicas)
}

func (e *Ensemble) summary(t float64, row []float64) *folder.Summary {
	means, columns := e.Means(row), len(e.columns)
	summary := &folder.Summary{From: t, To: t, Survival: &means[2*columns]}
	for i, name := range e.columns {
		deviation := means[columns+i] * math.Sqrt(float64(len(e.extinctAt)))
		summary.Columns = append(summary.Columns, folder.ColumnSummary{Name: name, Mean: known(means[i]), Error: known(means[columns+i]), StdDev: known(deviation)})
	}
	return summary
}

// Table returns replicas.csv, given the engine's row for the present time.
func (e *Ensemble) Table(t float64, row []float64) lattice.Table {
	table := lattice.Table{Name: replicasTable, Columns: slices.Concat([]string{replicaColumn}, e.columns, []string{extinctionColumn})}
	for i := range e.extinctAt {
		extinctAt := math.NaN()
		if step := e.extinction(t, row, i); step != checkpoint.Never {
			extinctAt = e.schedule.TimeAt(step)
		}
		table.Rows = append(table.Rows, slices.Concat([]float64{float64(e.replicas.First + i + 1)}, e.replicas.Part(row, i), []float64{extinctAt}))
	}
	return table
}
