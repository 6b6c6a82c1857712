package reproduce

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/lotka-sim/lotka/analysis"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/section"
	"github.com/lotka-sim/lotka/internal/output/tables"
	"github.com/lotka-sim/lotka/internal/run/sim"
	"github.com/lotka-sim/lotka/internal/run/steady"
	"github.com/lotka-sim/lotka/internal/study/analyze"
)

// values holds parameters or start densities by name.
type values = map[string]float64

// trial is a simulation that a paper needs. Its JSON names its file, and gives its seed.
type trial struct {
	Model        string
	Set, Start   values
	Coupling     string `json:",omitempty"`
	Dim, Size    int
	Time, Sample float64
	Replica      int
	// Replicas makes it an ensemble, of which only the series are kept.
	Replicas int `json:",omitempty"`

	// From is the end of the burn-in. From then on the lattice is sampled at intervals of Every.
	From, Every float64
	// Distance asks for correlations in space, Lags for those in time, and Strip for all of a 1D lattice.
	Distance, Lags int
	Strip          bool
	// Pictures lists the times at which the state is kept.
	Pictures []float64
}

// outcome is what is kept of a trial.
type outcome struct {
	Columns  [][]float64
	Interval float64
	// Extinct marks a run that ended early, when a population died out.
	Extinct bool
	// Pairs holds a row for each sample: prey with prey, predators with predators, prey with predators.
	Pairs  [3]analysis.Samples
	Local  [2]analysis.Samples
	Frames [][]float32
	States []*lattice.Dense
	// Eaten counts the prey by their age at death.
	Eaten   []float64
	Backend string
	// Ensemble holds the Columns and Extinct of each replica. Those above are the first's.
	Ensemble []outcome
	Seconds  float64
}

// The columns, and the indices of Pairs.
const (
	prey = iota
	predators
	preyPredator
)

// run is a trial with its outcome, which is there by the time a topic evaluates it.
type run struct {
	trial
	outcome
	job *sim.Job
}

func (t trial) settings(shared sim.Settings) (settings sim.Settings, err error) {
	settings = shared
	settings.Dim, settings.Size, settings.Start, settings.Time, settings.Sample = t.Dim, fmt.Sprint(t.Size), t.Start, &t.Time, t.Sample
	settings.Replicas = t.Replicas
	settings.Model, err = model.Lookup(t.Model)
	for name, value := range t.Set {
		settings.SetParameter(name, fmt.Sprint(value))
	}
	if t.Coupling != "" {
		settings.SetParameter("coupling", t.Coupling)
	}
	return settings, err
}

var errExtinct = errors.New("a population has died out")

func (r *run) simulate(ctx context.Context) (err error) {
	simulation, err := r.job.Open()
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, simulation.Close()) }()
	r.outcome = outcome{Interval: r.job.TimeAt(r.job.SampleSteps), Backend: string(r.job.Plan.Backend)}
	if r.Replicas > 0 {
		err = r.advanceEnsemble(ctx, simulation)
		r.Seconds = simulation.Elapsed.Seconds()
		return err
	}
	err = r.advance(ctx, simulation)
	if r.Seconds, r.Extinct = simulation.Elapsed.Seconds(), errors.Is(err, errExtinct); err != nil && !r.Extinct {
		return err
	}
	if reporter, ok := simulation.Engine.(lattice.Reporter); ok {
		for _, table := range reporter.Tables() {
			for _, row := range table.Rows {
				r.Eaten = append(r.Eaten, row[slices.Index(table.Columns, "eaten")])
			}
		}
	}
	return r.correlateFrames()
}

// advance steps through the times at which the lattice is wanted.
func (r *run) advance(ctx context.Context, simulation *sim.Simulation) error {
	series := steady.NewSeries(r.rules())
	r.Columns = series.Columns
	record := func(t float64, row []float64) error {
		if series.Add(t, row); slices.Contains(series.Fates(), model.Extinct) {
			return errExtinct
		}
		return nil
	}
	var sampleTimes []float64
	if r.Every > 0 {
		sampleTimes = tables.Sequence(r.From, r.Every, int((r.Time-r.From)/r.Every)+1)
	}
	stops := slices.Concat(sampleTimes, r.Pictures, []float64{r.Time})
	slices.Sort(stops)
	err := simulation.RecordNow(record)
	for _, t := range slices.Compact(stops) {
		if err == nil {
			err = simulation.AdvanceTo(ctx, int64(math.Round(t*simulation.StepsPerUnit)), record)
		}
		if _, wanted := slices.BinarySearch(sampleTimes, t); wanted && err == nil {
			err = r.sampleLattice(simulation.Engine)
		}
		if slices.Contains(r.Pictures, t) && err == nil {
			var state *lattice.Dense
			state, err = r.job.Plan.Array().ReadAll(simulation.Engine)
			r.States = append(r.States, state)
		}
	}
	return err
}

func (r *run) rules() model.Rules { return r.job.Plan.Model.Rules }

func (r *run) sampleLattice(engine lattice.Source) (err error) {
	array := r.job.Plan.Array()
	if r.Lags > 0 || r.Strip {
		frame, err := section.Coarse(array.Shape, []int{1024, 64, 16}[len(array.Shape)-1]).Read(array, engine)
		if r.Frames = append(r.Frames, frame); err != nil {
			return err
		}
	}
	if r.Distance == 0 {
		return nil
	}
	var fields [2]analysis.Field
	for i, density := range analyze.Densities(r.rules()) {
		if fields[i], err = density.Field(array, engine, 0, array.Shape); err != nil {
			return err
		}
	}
	for i, pair := range [][2]int{{prey, prey}, {predators, predators}, {prey, predators}} {
		rows, err := analysis.Correlation(fields[pair[0]], fields[pair[1]], r.Distance)
		if err != nil {
			return err
		}
		r.Pairs[i] = append(r.Pairs[i], analyze.BlockAverages(rows, 1)...)
	}
	return nil
}

func (r *run) correlateFrames() (err error) {
	if r.Lags == 0 || len(r.Frames) < 2 {
		return nil
	}
	for i, density := range analyze.Densities(r.rules()) {
		var frames [][]float64
		for _, frame := range r.Frames {
			frames = append(frames, density.Pick(frame, len(frame)/r.job.Plan.Array().Layers))
		}
		if r.Local[i], err = analysis.LocalCorrelation(frames, r.Lags); err != nil {
			return err
		}
	}
	r.Frames = nil
	return nil
}

// steady returns a column after the burn-in, or nothing after an extinction.
func (r *run) steady(column int) []float64 {
	if r.Extinct {
		return nil
	}
	return r.Columns[column][min(int(r.From/r.Interval), len(r.Columns[column])):]
}

// correlation returns a few blocks of samples, which are far enough apart to be independent.
func (r *run) correlation(pair int) analysis.Samples {
	if r.Extinct {
		return nil
	}
	return analyze.BlockAverages(r.Pairs[pair], 10)
}
