package reproduce

import (
	"context"
	"fmt"
	"path/filepath"
	"time"

	"github.com/lotka-sim/lotka/analysis"
	"github.com/lotka-sim/lotka/internal/output/figure"
	"github.com/lotka-sim/lotka/internal/output/tables"
	"github.com/lotka-sim/lotka/internal/run/sim"
	"github.com/lotka-sim/lotka/internal/study/spread"
)

// search finds a threshold by spreading from one site, as lotka spread --find does.
type search struct {
	// Its trial gives only the model, the other parameters and the dimension.
	trial
	bracket   sim.Bracket
	tolerance float64
	searchOutcome
}

// searchOutcome is what is kept of a search.
type searchOutcome struct {
	Critical analysis.Estimate
	Stages   []spread.Stage
	Seconds  float64
}

// search asks under --full for a third of the tolerance, which takes about ten times as long.
func (l *runList) search(t trial, parameter string, low, high, tolerance float64) *search {
	s := &search{t, sim.Bracket{Parameter: parameter, Low: low, High: high}, pick(l, tolerance, tolerance/3), searchOutcome{Critical: tables.Unknown()}}
	l.searches = append(l.searches, s)
	return s
}

// find runs the search on all cores, unless the folder holds its outcome.
func (s *search) find(ctx context.Context, shared sim.Settings, dir string) error {
	seed, name := identify(s.Model, *shared.Seed, s.trial, s.bracket, s.tolerance)
	path := filepath.Join(dir, name)
	if stored := (searchOutcome{}); load(path, &stored) && len(stored.Stages) > 0 {
		s.searchOutcome = stored
		return nil
	}
	settings, err := s.settings(shared)
	if err != nil {
		return err
	}
	settings.Seed, settings.Spread = &seed, sim.SpreadSettings{Find: s.bracket, Tolerance: s.tolerance}
	settings.Time = nil // The trial has none.
	job, err := spread.Resolve(settings)
	if err != nil {
		return err
	}
	began := time.Now()
	found, err := job.Find(ctx)
	if err != nil {
		return fmt.Errorf("%s %v in %dD: %w", s.Model, s.Set, s.Dim, err)
	}
	s.searchOutcome = searchOutcome{found.Critical, found.Stages, time.Since(began).Seconds()}
	return store(path, s.searchOutcome)
}

func (s *search) threshold() analysis.Estimate { return s.Critical }

// plot shows how the estimate settles as the runs grow longer.
func (s *search) plot(title string) figure.Plot {
	times := each(s.Stages, func(stage spread.Stage) float64 { return stage.Time })
	return figure.Plot{Title: title + ", from one site", XLabel: "length of the runs", YLabel: "threshold of " + s.bracket.Parameter, LogX: true, Curves: []figure.Curve{
		points("", times, each(s.Stages, spread.Stage.Estimate)),
		guide("", times, func(float64) float64 { return s.Critical.Value }),
	}}
}

const searchCaption = "Each point is where the mean count of exact runs from one site is a power of time, as 'lotka spread --find' " +
	"finds it. The last point is the threshold. Its error includes the drift with the length of the runs."
