package choose

import (
	"errors"
	"math"
	"math/bits"
	"slices"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
)

// What a GPU is assumed to need before its first step, in seconds: once to load its driver and compile, and then for each run.
const (
	firstStart = 3.0
	laterStart = 0.1
)

const (
	// tinyJob is the steps times the sites that the slowest kernels do in about firstStart.
	tinyJob = 1 << 27
	// A trial's lattice is cut until one step of it is at most 1/stepsInJob of the job, and it fits in trialBytes.
	// Such a step still takes the processor long enough that a card's latency does not decide.
	stepsInJob  = 4000
	trialBytes  = 1 << 27
	fewestSites = 1 << 16
	// A trial ends with a call of callSeconds after fewestSteps, or when it has done trialShare of the job.
	fewestSteps = 8
	callSeconds = 0.025
	trialShare  = 0.01
)

const (
	// Fusing saves a step of launchSeconds or more only memory traffic, and so at most the factor fusedGain.
	// A shorter step may be all launches, and gain any factor.
	launchSeconds = 2e-3
	fusedGain     = 5
)

// trial estimates the seconds that each back end needs for a job, from a few steps on a piece of its lattice.
type trial struct {
	machine machine
	// request is for the piece, on this rank alone.
	request backend.Request
	// Each of the runs takes steps on the sites that fall to this rank. The processor does them in so many rounds.
	sites, steps, runs, rounds float64
	// mostSteps bounds the steps on the piece. A card goes no further than the processor, since populations change.
	mostSteps int64
}

func newTrial(m machine, onCPU *backend.Plan) *trial {
	r := onCPU.Request
	t := &trial{machine: m, sites: sitesOf(r), steps: r.Workload.Time * onCPU.StepsPerUnit(), runs: float64(max(r.Workload.Runs, 1))}
	t.rounds = math.Ceil(t.runs / float64(max(r.Workload.AtOnce, 1)))
	if r.Ring != nil {
		t.sites /= float64(r.Ring.Size())
	}
	share := min(1, t.rounds*t.steps/stepsInJob, trialBytes/float64(onCPU.Bytes))
	switch sites := max(share*t.sites, fewestSites); {
	case onCPU.Bundle > 1: // Every thread keeps a bundle.
		r.Replicas.End = min(r.Replicas.End, r.Replicas.First+max(int(sites)/r.Shape.Sites(), r.Threads*onCPU.Bundle))
	case r.Replicas.IsEnsemble():
		r.Replicas.End = min(r.Replicas.End, r.Replicas.First+max(int(sites)/r.Shape.Sites(), r.Threads))
		fallthrough
	default:
		r.Shape = cut(r.Shape, sites)
		r.Model, _ = r.Model.OnLandscape(r.Model.Landscape.Like(r.Shape)) // It has no more kinds than before.
	}
	r.Ring = nil
	t.request, t.mostSteps = r, int64(max(2, min(t.steps, trialShare*t.rounds*t.pieceSteps(), math.MaxInt32)))
	return t
}

// cut shortens the longest sides to powers of 2, which every scheme can tile, until at most so many sites are left.
func cut(shape lattice.Shape, sites float64) lattice.Shape {
	for shape = slices.Clone(shape); float64(shape.Sites()) > sites; {
		longest := slices.Index(shape, slices.Max(shape))
		shape[longest] = 1 << (bits.Len(uint(shape[longest]-1)) - 1)
	}
	return shape
}

// pieceSteps is the number of steps on the piece that equal one run.
func (t *trial) pieceSteps() float64 { return t.steps * t.sites / sitesOf(t.request) }

func sitesOf(r backend.Request) float64 { return float64(r.Shape.Sites() * r.Replicas.Lattices()) }

func (t *trial) isTiny() bool { return !(t.rounds*t.steps*t.sites > tinyJob) }

// isShort reports whether the processor would be done before a GPU of any speed.
func (t *trial) isShort(cpuSeconds float64) bool {
	return cpuSeconds < firstStart+(t.runs-1)*laterStart
}

func (t *trial) timeCPU() (seconds float64, err error) {
	whole := func(p pace) float64 { return t.rounds * t.pieceSteps() * p.step }
	p, err := t.measure(backend.CPU, func(p pace) bool { return t.isShort(whole(p)) })
	t.mostSteps = p.steps
	return whole(p), err
}

// timeCard tries split alone first, since to time both ways costs a slow device many steps.
func (t *trial) timeCard(onCard *backend.Plan, toBeat float64) (seconds float64, err error) {
	way := onCard.Dispatch
	if !way.Fixed() {
		way = backend.Split
	}
	seconds, p, err := t.timeWay(onCard, way, toBeat)
	mayWinFused := seconds >= toBeat && (p.step < launchSeconds || seconds < fusedGain*toBeat)
	if err == nil && way != onCard.Dispatch && p.hasWays && mayWinFused {
		seconds, _, err = t.timeWay(onCard, onCard.Dispatch, toBeat)
	}
	return seconds, err
}

func (t *trial) timeWay(onCard *backend.Plan, way backend.Dispatch, toBeat float64) (seconds float64, p pace, err error) {
	t.request.GPU, t.request.Dispatch = onCard.GPU, way
	oneRun := func(p pace) float64 { return t.pieceSteps() * p.step * float64(onCard.RanksOnCard()) }
	farBehind := func(p pace) bool { return p.steps > 1 && t.runs*oneRun(p) > 10*toBeat }
	p, err = t.measure(backend.GPU, farBehind)
	stepping := oneRun(p)
	if err == nil && t.runs > 1 && t.runs*stepping < toBeat && t.runs*(p.start+stepping) >= toBeat {
		// The start decides, and later ones find their shaders in the driver's cache.
		p, err = t.measure(backend.GPU, farBehind)
	}
	return t.runs * (p.start + stepping), p, err
}

// pace is what an engine needed, in seconds: to get ready, and for one step. It has taken so many steps.
type pace struct {
	start, step float64
	steps       int64
	// hasWays is set for an engine that can run either fused or split.
	hasWays bool
}

// measure makes ever longer calls of an engine, until one is long enough to time or the answer is clear.
func (t *trial) measure(name backend.Name, isClear func(pace) bool) (p pace, err error) {
	plan, err := t.machine.plan(t.request, name)
	if err != nil {
		return p, err
	}
	var engine lattice.Engine
	opening, err := t.machine.time(func() (err error) { engine, err = plan.Open(); return err })
	if err != nil {
		return p, err
	}
	defer func() { err = errors.Join(err, engine.Close()) }()
	if _, steady := plan.Model.Rules.(model.SiteRules); steady { // The checkerboard is as fast on an empty lattice.
		err = engine.Begin(1, 0)
	} else {
		err = plan.Reset(engine, plan.Workload.Start, 1)
	}
	if err != nil {
		return p, err
	}
	// The first call also compiles and touches memory.
	first, _, err := t.call(plan, engine, 1)
	way, _ := backend.DispatchOf(engine)
	p = pace{opening + first, first, 1, way != ""}
	for last, took := first, 0.0; err == nil && !isClear(p) && (took < callSeconds || p.steps < fewestSteps) && p.steps < t.mostSteps; {
		var steps int64
		took, steps, err = t.call(plan, engine, min(p.steps, t.mostSteps-p.steps))
		// Noise only ever adds time, and short calls overstate it too.
		p.step, last = min(last, took/float64(steps)), took/float64(steps)
		p.steps += steps
	}
	p.start -= min(p.step, first)
	return p, err
}

// call takes about so many steps, and measures rows as often as the job does.
func (t *trial) call(plan *backend.Plan, engine lattice.Engine, most int64) (seconds float64, steps int64, err error) {
	const mostRows = 4096
	each, rows := most, [][]float64{nil}
	if sample := max(math.Round(plan.Workload.Sample*plan.StepsPerUnit()), 1); sample <= float64(most) {
		each = max(int64(sample), most/int64(max(1, mostRows/plan.Replicas.Lattices())))
		rows = make([][]float64, most/each)
		for i := range rows {
			rows[i] = plan.NewRow()
		}
	}
	seconds, err = t.machine.time(func() error { _, err := engine.Advance(each, rows); return err })
	return seconds, each * int64(len(rows)), err
}
