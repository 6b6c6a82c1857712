package bench

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/run/choose"
)

const seed = 1

// job is a case on one lattice and engine. It gives a row for each way of dispatching.
type job struct {
	Case
	plan *backend.Plan
	// substeps is the number of the plan's steps in one step of the case.
	substeps float64
	// optional marks a lattice that nobody asked for, and that a card need not have room for.
	optional bool
	prepare  func(backend.Request) (*backend.Plan, error)
}

// newJob cuts the steps of a site model's reference into eighths. Its attempts are the same, and a
// whole step on a large lattice would take many seconds.
func newJob(c Case, request backend.Request, options Options) (job, error) {
	j := job{Case: c, substeps: 1, prepare: options.prepare}
	if j.prepare == nil {
		j.prepare = choose.Plan
	}
	request.Numerics = c.Numerics
	if _, sites := request.Model.Rules.(model.SiteRules); sites && request.Backend == backend.Reference && c.Numerics.Dt == 0 {
		j.substeps = 8
		request.Numerics.Dt = model.DefaultDt / j.substeps
	}
	var err error
	j.plan, err = j.prepare(request)
	return j, err
}

func (j job) String() string {
	text := fmt.Sprintf("%s %v on %s", Row{Model: j.Model, Variant: j.Variant}.title(), j.plan.Shape, j.plan.Backend)
	if j.plan.Dispatch.Fixed() {
		text += " " + string(j.plan.Dispatch)
	}
	return text
}

// measureWays times the plan and, if that has left the dispatch to auto, the way that auto has
// passed over. Fused comes first. There may be a row beside an error.
func (j job) measureWays(ctx context.Context, repeat time.Duration, bandwidth float64) ([]Row, error) {
	first, err := j.measure(ctx, repeat, bandwidth)
	if err != nil {
		return nil, err
	}
	if !first.Auto {
		return []Row{first}, nil
	}
	request := j.plan.Request
	if request.Dispatch = backend.Fused; first.Dispatch == backend.Fused {
		request.Dispatch = backend.Split
	}
	plan, err := j.prepare(request)
	if err != nil {
		return []Row{first}, fmt.Errorf("timing %v %s: %w", j, request.Dispatch, err)
	}
	j.plan = plan
	second, err := j.measure(ctx, repeat, bandwidth)
	switch {
	case err != nil:
		return []Row{first}, err
	case second.Dispatch == backend.Fused:
		return []Row{second, first}, nil
	default:
		return []Row{first, second}, nil
	}
}

// measure times one row. The bandwidth is in bytes a nanosecond, or 0 if it is not known.
func (j job) measure(ctx context.Context, repeat time.Duration, bandwidth float64) (row Row, err error) {
	defer func() {
		if err != nil {
			err = fmt.Errorf("timing %v: %w", j, err)
		}
	}()
	engine, err := j.plan.Open()
	if err != nil {
		return row, err
	}
	defer func() { err = errors.Join(err, engine.Close()) }()
	if err := j.plan.Reset(engine, j.Start, seed); err != nil {
		return row, err
	}
	watch := stopwatch{ctx: ctx, engine: engine, now: time.Now}
	if j.plan.Backend == backend.GPU {
		// Samples limit the steps that one dispatch can take, so without them a card would look better than in a run.
		watch.unitSteps, watch.columns = int64(math.Round(j.plan.StepsPerUnit())), len(j.plan.Model.Rules.Columns())
	}
	laps, err := watch.measure(int64(math.Ceil(j.WarmUp*j.plan.StepsPerUnit())), repeat)
	if err != nil {
		return row, err
	}
	counted, whole, err := watch.counted(laps)
	if err != nil {
		return row, err
	}
	row = j.rowOf(laps, counted, bandwidth)
	row.Scaled = row.DispatchesPerTime > 0 && !whole
	row.Dispatch, _ = backend.DispatchOf(engine)
	row.Sampled, row.Auto = watch.sampled, row.Dispatch != "" && !j.plan.Dispatch.Fixed()
	return row, nil
}

func (j job) rowOf(laps, counted []lap, bandwidth float64) Row {
	var rates, stepRates []float64
	var steps, updates, dispatches, groups, bytes float64
	for _, l := range laps {
		rates, stepRates = append(rates, l.updates/l.nanoseconds), append(stepRates, float64(l.steps)/l.nanoseconds)
	}
	for _, l := range counted {
		steps, updates = steps+float64(l.steps), updates+l.updates
		dispatches, groups, bytes = dispatches+float64(l.work.Dispatches), groups+float64(l.work.Groups), bytes+float64(l.work.Bytes)
	}
	plan := j.plan
	row := Row{
		Model: j.Model, Variant: j.Variant, Size: plan.Shape.String(), Dim: len(plan.Shape), Sites: plan.Shape.Sites(),
		Backend: plan.Backend, Repeats: len(rates),
		Median: median(rates), Slowest: slices.Min(rates), Fastest: slices.Max(rates),
		BytesPerSite:      float64(plan.Bytes) / float64(plan.Shape.Sites()),
		DispatchesPerTime: ratio(dispatches*plan.StepsPerUnit(), steps),
		GroupsPerDispatch: ratio(groups, dispatches),
		BytesPerUpdate:    ratio(bytes, updates),
	}
	traffic := row.BytesPerUpdate * row.Median
	if bytes == 0 {
		traffic = 2 * float64(plan.Bytes) * median(stepRates) / j.substeps
	}
	row.BandwidthShare = ratio(traffic, bandwidth)
	if row.Backend != backend.GPU {
		row.Threads = plan.Threads
	}
	if row.Backend == backend.CPU {
		row.SIMD = plan.SIMD
	}
	return row
}

// ratio is 0, which a table leaves blank, where there is nothing to divide by.
func ratio(a, b float64) float64 {
	if b == 0 {
		return 0
	}
	return a / b
}
