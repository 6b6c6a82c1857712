package spread

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/run/sim"
)

// Defaults and limits of the settings.
const (
	defaultReplicas         = 10_000
	defaultSamplesPerDecade = 10
	defaultMaxSites         = 4_000_000
	// A search stays near the threshold, where an epidemic leaves many inert sites behind.
	defaultMaxSitesInSearch = 16_000_000
	shortestTime            = 1e-9
	longestTime             = 1e12
)

// defaultMaxActive is far more than a replica reaches at a threshold, and takes seconds to reach far above one.
func defaultMaxActive(dim int) int { return []int{10_000, 100_000, 300_000}[dim-1] }

// Job is a request whose settings have been checked.
type Job struct {
	// Note and Progress, if not nil, hear of each stage of a search, and of the replicas that are done.
	Note     func(string)
	Progress func(done, all int)
	// Seed is the one that was given, or else a drawn one.
	Seed uint64

	settings sim.Settings
	dim      int
	sites    model.Sites
	// parameter is the one whose threshold is wanted, if any.
	parameter          model.Parameter
	origin, background int
	count              model.Density
	warnings           []string
}

// Resolve checks the settings and fills in the defaults. It ignores the size, the start and the like of a finite lattice.
func Resolve(settings sim.Settings) (*Job, error) {
	if settings.Model == nil {
		return nil, usage.Errorf("no model is named: 'lotka models' lists them")
	}
	// A drawn seed has 53 bits, so that it survives tools that read all numbers as floats.
	j := &Job{Seed: *cmp.Or(settings.Seed, new(rand.Uint64()>>11)), settings: settings.Clone(), dim: cmp.Or(settings.Dim, settings.Model.Dim)}
	if err := j.checkBracket(); err != nil {
		return nil, err
	}
	// Inside a bracket no reaction is switched off, as one may be at its end.
	chosen, err := j.modelAt((settings.Spread.Find.Low + settings.Spread.Find.High) / 2)
	if err != nil {
		return nil, err
	}
	rules, hasSites := chosen.Rules.(model.SiteRules)
	if !hasSites || newDynamics(rules, j.dim, 0) == nil {
		return nil, usage.Errorf("%s cannot spread from one site, since its sites do not hold one of a few states: use lipowski or a model of reactions", chosen.Name)
	}
	if err := checkUniform(settings, chosen); err != nil {
		return nil, err
	}
	j.sites = rules.SiteStates()
	for _, note := range settings.Notes() {
		j.warnings = append(j.warnings, strings.TrimPrefix(note, "warning: "))
	}
	if t := settings.Time; t != nil && !(*t >= shortestTime && *t <= longestTime) {
		return nil, usage.Errorf("time %v: the rows are spaced in log t, so give a time from %g to %g", *t, shortestTime, longestTime)
	}
	if size, err := lattice.ParseShape(settings.Size, j.dim); err == nil && settings.Dim == 0 && len(size.Squeeze()) != j.dim {
		j.warnings = append(j.warnings, fmt.Sprintf("size %v is ignored, so the lattice is in %dD: add --dim %d for that of the size", size, j.dim, len(size.Squeeze())))
	}
	return j, j.chooseStates(chosen)
}

func (j *Job) searches() bool { return j.settings.Spread.Find.Parameter != "" }

func (j *Job) checkBracket() (err error) {
	find := &j.settings.Spread.Find
	if !j.searches() {
		if j.settings.Spread.Tolerance != 0 || j.settings.Spread.MaxEvents != 0 {
			j.warnings = append(j.warnings, "tolerance and max-events are ignored without --find")
		}
		return nil
	}
	if j.parameter, err = j.settings.Model.FindParameter(find.Parameter); err != nil {
		return err
	}
	find.Parameter = j.parameter.Name
	for _, end := range []float64{find.Low, find.High} {
		if _, err := j.modelAt(end); err != nil {
			return fmt.Errorf("find %s: %w", j.bracketText(), err)
		}
	}
	return nil
}

func (j *Job) bracketText() string {
	find := j.settings.Spread.Find
	return fmt.Sprintf("%s=%v:%v", find.Parameter, find.Low, find.High)
}

// modelAt gives the parameter of a search this value. Without a search the value is ignored.
func (j *Job) modelAt(value float64) (*model.Model, error) {
	settings := j.settings.Clone()
	if j.searches() {
		settings.SetParameter(j.parameter.Name, j.parameter.Format(value))
	}
	return settings.Model.With(settings.Parameters)
}

// newEnsemble returns one without replicas, at a value as for modelAt.
func (j *Job) newEnsemble(value float64, seed uint64) (*ensemble, error) {
	chosen, err := j.modelAt(value)
	if err != nil {
		return nil, err
	}
	e := &ensemble{dynamics: newDynamics(chosen.Rules, j.dim, j.background), dim: j.dim, origin: j.origin, counted: setOf(j.count.States...), seed: seed}
	e.limits = []limit{{allStates, j.settings.Spread.MaxSites}}
	if j.settings.Spread.MaxSites == 0 {
		e.limits = []limit{{allStates, defaultMaxSites}, {setOf(e.active...), defaultMaxActive(j.dim)}}
		if j.searches() {
			e.limits[0].sites = defaultMaxSitesInSearch
		}
	}
	return e, nil
}

func (j *Job) grow(ctx context.Context, e *ensemble, replicas int) error {
	return e.grow(ctx, replicas, cmp.Or(j.settings.Threads, runtime.GOMAXPROCS(0)), j.Progress)
}

func (j *Job) notef(format string, args ...any) {
	if j.Note != nil {
		j.Note(fmt.Sprintf(format, args...))
	}
}

// Run does the replicas, after a search for the threshold if one is wanted.
func (j *Job) Run(ctx context.Context) (*Result, error) {
	if j.searches() {
		return j.runAtThreshold(ctx)
	}
	e, err := j.measure(ctx, 0, j.Seed, *cmp.Or(j.settings.Time, new(float64(sim.DefaultTime))), cmp.Or(j.settings.Replicas, defaultReplicas))
	if err != nil {
		return nil, explain(err)
	}
	return j.result(0, e)
}

func (j *Job) samplesPerDecade() int {
	return cmp.Or(j.settings.SamplesPerDecade, defaultSamplesPerDecade)
}

// measure runs an ensemble with the rows that the settings ask for.
func (j *Job) measure(ctx context.Context, value float64, seed uint64, time float64, replicas int) (*ensemble, error) {
	e, err := j.newEnsemble(value, seed)
	if err != nil {
		return nil, err
	}
	e.times = sampleTimes(time, j.samplesPerDecade())
	if j.dim == 1 && j.settings.Spread.MaxSites == 0 {
		// A front in 1D is slow to reach any limit, while at a threshold the sites grow at most as √t.
		const fewest, perRootOfTicks = 2000, 20
		active := &e.limits[len(e.limits)-1]
		active.sites = int(min(float64(active.sites), max(fewest, perRootOfTicks*math.Sqrt(time*slices.Max(e.rates[:])))))
	}
	return e, j.grow(ctx, e, replicas)
}

// sampleTimes are evenly spaced in log t. They reach back to t = 1, and at least two decades.
func sampleTimes(end float64, perDecade int) []float64 {
	last := int(max(2, math.Log10(end))*float64(perDecade) + 1e-9)
	times := make([]float64, last+1)
	for i := range times {
		// The last digits of a power are noise, which would hide t = 100 from a script.
		text := strconv.FormatFloat(end*math.Pow(10, float64(i-last)/float64(perDecade)), 'e', 13, 64)
		times[i], _ = strconv.ParseFloat(text, 64)
	}
	times[last] = end
	return times
}

// explain tells the user what to do about a replica that has passed a limit.
func explain(err error) error {
	if errors.As(err, new(*overflow)) {
		return usage.Errorf("%w, as happens far above the threshold: move the parameters towards it, shorten --time, or raise --max-sites", err)
	}
	return err
}
