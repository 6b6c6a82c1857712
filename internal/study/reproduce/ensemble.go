package reproduce

import (
	"context"
	"slices"

	"github.com/lotka-sim/lotka/analysis"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/output/tables"
	"github.com/lotka-sim/lotka/internal/run/sim"
	"github.com/lotka-sim/lotka/internal/run/steady"
)

// wordOfReplicas is a whole bundle of the small lattices that the topics use.
const wordOfReplicas = 32

// bundled adds a trial on a small lattice as an ensemble, which gives several times as many samples for the work.
func (l *runList) bundled(t trial) *run {
	t.Replicas = wordOfReplicas
	return l.add(t)
}

func (r *run) advanceEnsemble(ctx context.Context, simulation *sim.Simulation) error {
	all := make([]*steady.Series, r.Replicas)
	for i := range all {
		all[i] = steady.NewSeries(r.rules())
	}
	err := simulation.Series(ctx, func(t float64, row []float64) error {
		for i, series := range all {
			series.Add(t, simulation.Plan.Replicas.Part(row, i))
		}
		return nil
	})
	for _, series := range all {
		r.Ensemble = append(r.Ensemble, outcome{Columns: series.Columns, Interval: r.Interval, Extinct: slices.Contains(series.Fates(), model.Extinct)})
	}
	r.Columns, r.Extinct = r.Ensemble[0].Columns, r.Ensemble[0].Extinct
	return err
}

// members returns the replicas of an ensemble as runs, or else the run itself.
func (r *run) members() []*run {
	if r.Ensemble == nil {
		return []*run{r}
	}
	return each(r.Ensemble, func(o outcome) *run { return &run{r.trial, o, r.job} })
}

// pooled measures a run, or all replicas of an ensemble together.
func (r *run) pooled(measure func(*run) analysis.Estimate) analysis.Estimate {
	if r.Ensemble == nil {
		return measure(r)
	}
	return tables.Pool(each(r.members(), measure))
}
