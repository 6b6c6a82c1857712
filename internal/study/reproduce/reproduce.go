// Package reproduce measures the claims of the five papers again, and draws their figures.
package reproduce

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/lotka-sim/lotka/analysis"
	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/output/figure"
	"github.com/lotka-sim/lotka/internal/output/folder"
	"github.com/lotka-sim/lotka/internal/output/tables"
	"github.com/lotka-sim/lotka/internal/run/sim"
)

// The files of a report.
const (
	ReportFile = "report.html"
	claimsFile = "claims.csv"
	figuresDir = "figures"
	runsDir    = "runs"
	// markFile tells a report's folder from one that only has files of the same names.
	markFile = ".lotka-report"
)

// topic adds its trials to the list, and returns what evaluates them once they are done.
type topic func(*runList) evaluator

// evaluator adds a topic's claims and figures to a comparison.
type evaluator func(context.Context, *Comparison) error

// paper has the name of its model.
type paper struct {
	name   string
	topics []topic
}

func papers() []paper {
	return []paper{
		{"lipowski", []topic{lipowskiThresholds, lipowskiSizes, lipowskiSpectra, lipowskiRange, lipowskiMeanField}},
		{"antal-droz", []topic{antalDrozTransition, antalDrozOscillations, antalDrozPatterns, antalDrozLargeRates, antalDrozMeanField}},
		{"washenberger", []topic{washenbergerCoexistence, washenbergerOneMeal, washenbergerCycles, washenbergerCorrelations, washenbergerAges, washenbergerMeanField}},
		{"gerami", []topic{geramiLattice, geramiMap}},
		{"hawick", []topic{hawickCell, hawickWaves}},
	}
}

// Names lists what can be reproduced.
func Names() (names []string) {
	for _, p := range papers() {
		names = append(names, p.name)
	}
	return append(names, "all")
}

// Comparison holds one paper's claims and figures, with our measurements.
type Comparison struct {
	Paper, Citation string
	Claims          []Claim
	Figures         []CaptionedFigure
}

// CaptionedFigure is a figure with its caption.
type CaptionedFigure struct {
	tables.Figure
	Caption string
	// Picture marks states of a lattice, which get no table.
	Picture bool
}

func (c *Comparison) claim(text string, published statement, measurement analysis.Estimate) {
	c.Claims = append(c.Claims, Claim{text, published.text, measurement, published.verdict(measurement)})
}

func (c *Comparison) figure(name, caption string, across int, plots ...figure.Plot) {
	c.Figures = append(c.Figures, CaptionedFigure{Figure: tables.Figure{Name: c.Paper + "-" + name, Across: across, Plots: plots}, Caption: caption})
}

// picture leaves out a figure whose runs all died before their pictures were due.
func (c *Comparison) picture(name, caption string, across int, plots ...figure.Plot) {
	if len(plots) > 0 {
		c.figure(name, caption, across, plots...)
		c.Figures[len(c.Figures)-1].Picture = true
	}
}

// Request says what to reproduce.
type Request struct {
	Paper string
	Full  bool
	// Settings gives the hardware, the seed, Out and Force.
	Settings sim.Settings
	Note     func(string)
	Progress func(done, all int)

	shrink func(trial) trial
}

// Report is the result.
type Report struct {
	Dir         folder.Dir
	Command     string
	Comparisons []*Comparison
	// Runs counts the simulations, and Seconds is the sum of their times.
	Runs     int
	Seconds  float64
	Backends map[string]int
}

// Run does the simulations that the folder does not hold yet, and writes the report.
func (r Request) Run(ctx context.Context) (report *Report, err error) {
	l := &runList{full: r.Full, shrink: r.shrink}
	r.Settings.Seed, r.Settings.Out = cmp.Or(r.Settings.Seed, new(uint64(1))), cmp.Or(r.Settings.Out, filepath.Join("out", "papers"))
	report = &Report{Dir: folder.Dir(r.Settings.Out), Backends: map[string]int{}}
	report.Command = fmt.Sprintf("lotka reproduce %s%s --seed %d", strings.ToLower(r.Paper), pick(l, "", " --full"), *r.Settings.Seed)
	evaluators, err := r.plan(l, report)
	if err != nil {
		return nil, err
	}
	dir, err := r.open()
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, dir.Close()) }()
	dir.WarnIfUnlocked(r.Note)
	r.Note(fmt.Sprintf("%d simulations in %s; those that are done are kept, so the same command goes on after an interruption", l.size(), dir.Dir))
	if err := l.simulateMissing(ctx, r.Settings, dir.Path(runsDir), r.Progress); err != nil {
		return nil, err
	}
	for _, done := range l.runs {
		report.Runs, report.Seconds = report.Runs+1, report.Seconds+done.Seconds
		report.Backends[done.Backend]++
	}
	for _, done := range l.searches {
		report.Runs, report.Seconds = report.Runs+1, report.Seconds+done.Seconds
		report.Backends[string(backend.CPU)]++
	}
	for i, comparison := range report.Comparisons {
		for _, evaluate := range evaluators[i] {
			if err := cmp.Or(ctx.Err(), evaluate(ctx, comparison)); err != nil {
				return nil, fmt.Errorf("judging %s: %w", comparison.Paper, err)
			}
		}
	}
	return report, report.save(ctx)
}

// plan gives the report a comparison for each paper, and returns the evaluators of each.
func (r Request) plan(l *runList, report *Report) (evaluators [][]evaluator, err error) {
	for _, p := range papers() {
		if !strings.EqualFold(r.Paper, p.name) && !strings.EqualFold(r.Paper, "all") {
			continue
		}
		definition, err := model.Lookup(p.name)
		if err != nil {
			return nil, err
		}
		var own []evaluator
		for _, topic := range p.topics {
			own = append(own, topic(l))
		}
		evaluators, report.Comparisons = append(evaluators, own), append(report.Comparisons, &Comparison{Paper: p.name, Citation: definition.Citation})
	}
	if evaluators == nil {
		return nil, usage.Unknown("paper", r.Paper, Names())
	}
	return evaluators, nil
}

var runFileName = regexp.MustCompile(`^(.+)-[0-9a-f]{16}\.gob$`)

// isRunFile knows a stored simulation by its name: a model's, and a hash of its settings.
func isRunFile(entry fs.DirEntry) bool {
	match := runFileName.FindStringSubmatch(entry.Name())
	return match != nil && entry.Type().IsRegular() && slices.ContainsFunc(model.Builtins(), func(d *model.Definition) bool { return d.Name == match[1] })
}

// open refuses a folder in which the report's names are taken by something else.
func (r Request) open() (*folder.Folder, error) {
	dir, err := folder.Make(r.Settings.Out)
	if err != nil {
		return nil, err
	}
	_, unmarked := os.Lstat(dir.Path(markFile))
	for _, name := range []string{ReportFile, claimsFile, figuresDir, runsDir} {
		if _, err := os.Lstat(dir.Path(name)); err == nil && unmarked != nil {
			return nil, errors.Join(usage.Errorf("%s is in the way, and is not from 'lotka reproduce': move it, or choose another --out", dir.Path(name)), dir.Close())
		}
	}
	if err := folder.CheckReplace(dir.Path(ReportFile), dir.Path(claimsFile)); err != nil {
		return nil, errors.Join(err, dir.Close())
	}
	if unmarked != nil {
		err = os.WriteFile(dir.Path(markFile), nil, 0o666)
	}
	err = errors.Join(err, os.MkdirAll(dir.Path(runsDir), 0o777), os.MkdirAll(dir.Path(figuresDir), 0o777))
	if r.Settings.Force {
		entries, _ := os.ReadDir(dir.Path(runsDir)) // If it is not there, err says so.
		for _, entry := range entries {
			if isRunFile(entry) {
				err = errors.Join(err, os.Remove(filepath.Join(dir.Path(runsDir), entry.Name())))
			}
		}
	}
	if err != nil {
		return nil, errors.Join(err, dir.Close())
	}
	return dir, nil
}
