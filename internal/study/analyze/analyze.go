// Package analyze turns a run's folder into tables and plots, in memory that does not grow with the lattice.
package analyze

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/output/figure"
	"github.com/lotka-sim/lotka/internal/output/folder"
	"github.com/lotka-sim/lotka/internal/output/tables"
	"github.com/lotka-sim/lotka/internal/run/steady"
)

// MaxDistance is the longest that a correlation can be asked for.
const MaxDistance = 4096

// Request says what to analyse.
type Request struct {
	Dir folder.Dir
	// Out is by default the run's analysis/, where earlier results are replaced. Elsewhere that needs Force.
	Out   string
	Force bool
	// BurnIn is found from the series if nil. At picks one state, in place of an average.
	BurnIn, At *float64
	// Distance is the longest in a correlation, in sites. States is the most snapshots to average, or 0 to choose by the size.
	Distance, States int
	Note             func(string)
}

type analyser struct {
	Request
	record *folder.Record
	model  *model.Model
	world  model.World
	// lostLandscape says why the model is not on the run's landscape, without which no state can be read.
	lostLandscape error
	whole         *steady.Series
	window        steady.Window
	// series and steady hold the window's columns and snapshots. It ends at until, which is infinite
	// unless an extinction follows.
	from, until float64
	series      [][]float64
	steady      []folder.Snapshot
	// slowest is the longest autocorrelation time of the columns.
	slowest float64
	remarks steady.Remarks
	caveats []caveat

	summary *tables.Table
	figures []tables.Figure
}

// Run writes the analysis, and returns its summary and its folder.
func (r Request) Run(ctx context.Context) (summary *tables.Table, out string, err error) {
	if r.Distance < 1 || r.Distance > MaxDistance {
		return nil, "", usage.Errorf("distance %d: give a whole number from 1 to %d", r.Distance, MaxDistance)
	}
	if r.States < 0 {
		return nil, "", usage.Errorf("states %d: give a whole number from 1 up", r.States)
	}
	a := &analyser{Request: r, summary: tables.New("quantity", "of", "value", "error")}
	if a.record, err = r.Dir.CheckedRecord(); err != nil {
		return nil, "", err
	}
	if err := checkOneSeries(r.Dir, a.record); err != nil {
		return nil, "", err
	}
	if err := a.loadModel(); err != nil {
		return nil, "", err
	}
	a.States = cmp.Or(a.States, max(1, min(32, 1<<26/a.record.Size.Sites())))
	dir, err := folder.Make(cmp.Or(r.Out, r.Dir.Path(folder.AnalysisDir)))
	if err != nil {
		return nil, "", err
	}
	defer func() { err = errors.Join(err, dir.Close()) }()
	if r.Out != "" && !r.Force && dir.HoldsAnalysis() {
		return nil, "", usage.Errorf("an earlier analysis in %s is in the way: choose another --out, or replace it with --force", dir.Dir)
	}
	dir.WarnIfUnlocked(r.Note)
	for _, warning := range a.record.Warnings {
		r.Note("warning: " + warning)
	}
	if err := a.measure(ctx); err != nil {
		return nil, "", err
	}
	return a.summary, string(dir.Dir), a.save(dir)
}

// checkOneSeries refuses a run whose rows are not those of one lattice at equal times, which all estimates here assume.
func checkOneSeries(dir folder.Dir, record *folder.Record) error {
	switch {
	case record.Replicas > 0:
		return usage.Errorf("%s holds the means of an ensemble, which do not fluctuate as a lattice does: for time averages of all replicas use 'lotka sweep --replicas', "+
			"or analyze one that you run with --replica 1 --seed %d", dir, record.Seed)
	case record.SamplesPerDecade > 0:
		return usage.Errorf("%s has rows at unequal times, which give no spectrum or time average: run it with --sample in place of --samples-per-decade", dir)
	}
	return nil
}

func (a *analyser) measure(ctx context.Context) error {
	if err := a.readSeries(ctx); err != nil {
		return err
	}
	a.addMoments()
	a.addSpectra()
	a.addPortrait()
	if a.world.Forced() {
		a.qualify("the rates change in time: there is no steady state, and the response to the forcing is included", "averages", "correlations", "spectra")
	}
	if err := a.measureStates(ctx); err != nil {
		return err
	}
	for _, warning := range a.remarks.Warnings() {
		a.Note(warning)
	}
	err := a.addAges(ctx)
	a.addCaveats()
	return err
}

func (a *analyser) measureStates(ctx context.Context) error {
	if spacing := a.world.Spacing(); spacing != 1 {
		a.summary.Add("spacing", "", spacing, math.NaN())
		a.Note(fmt.Sprintf("lengths and wave numbers are in the equations' units, in which neighbouring sites are %v apart", spacing))
	}
	if a.lostLandscape != nil {
		results := append(a.resultsInSpace(), "mean_on_kind", "local_correlation")
		if len(a.record.Size) == 1 {
			results = append(results, "space_time")
		}
		a.leaveOut(a.lostLandscape.Error(), results...)
		return nil
	}
	for _, step := range []func(context.Context) error{a.inSpace, a.addLocalCorrelations, a.addSpaceTime} {
		if err := step(ctx); err != nil {
			return err
		}
	}
	return nil
}

func (a *analyser) add(name, what string, table *tables.Table, plots ...figure.Plot) {
	title := fmt.Sprintf("%s, %v%s, %s", a.record.ModelName, a.record.Size, a.worldText(), what)
	a.figures = append(a.figures, tables.Figure{Name: name, Title: title, Across: max(2, figure.Across(len(plots))), Plots: plots, Table: table})
}

func (a *analyser) save(dir *folder.Folder) error {
	names := []string{folder.AnalysisSummary}
	for _, drawn := range a.figures {
		names = append(names, drawn.Name+".csv", drawn.Name+".png")
	}
	warnings, err := dir.ReplaceAnalysis(names, func() error {
		for _, drawn := range a.figures {
			if err := drawn.Save(string(dir.Dir)); err != nil {
				return err
			}
		}
		return a.summary.Save(dir.Path(folder.AnalysisSummary))
	})
	for _, warning := range warnings {
		a.Note(warning)
	}
	return err
}
