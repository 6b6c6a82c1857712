package choose

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/opengl"
)

// speeds describes a stand-in for a back end, in seconds.
type speeds struct {
	firstOpen, open, step, site float64
	failure                     error
	// fusedGain, if not 0, gives it two ways, of which fused is so many times as fast.
	fusedGain float64
}

// clockwork is a machine whose engines only move its clock on.
type clockwork struct {
	machine
	now    float64
	listed bool
	// opened counts the engines of each back end, and open those that are not closed.
	opened map[backend.Name]int
	open   int
}

type clockedEngine struct {
	lattice.Engine
	*clockwork
	step    float64
	failure error
	way     backend.Dispatch
}

func (e clockedEngine) Dispatch() (backend.Dispatch, string) { return e.way, "" }

func (clockedEngine) Begin(uint64, int64) error { return nil }
func (e clockedEngine) Close() error            { e.open--; return nil }

func (e clockedEngine) Advance(steps int64, rows [][]float64) (int, error) {
	e.now += float64(steps) * float64(len(rows)) * e.step
	return len(rows), e.failure
}

func newClockwork(card speeds) *clockwork {
	c := &clockwork{machine: machineWith(opengl.Info{Name: "the card", Limits: opengl.Limits{Memory: 80e9}}), opened: map[backend.Name]int{}}
	with := func(name backend.Name, s speeds) backend.Backend {
		return backend.New(backend.Options{Name: name}, backend.FirstStream, func(r backend.Request) (int, backend.Opener, error) {
			return r.Shape.Sites() / 4, func() (lattice.Engine, error) {
				if c.opened[name]++; c.opened[name] == 1 {
					c.now += s.firstOpen
				}
				c.now, c.open = c.now+s.open, c.open+1
				engine := clockedEngine{clockwork: c, step: s.step + s.site*float64(r.Shape.Sites()), failure: s.failure}
				if s.fusedGain > 0 {
					engine.way = backend.Split
					if r.Dispatch != backend.Split {
						engine.way, engine.step = backend.Fused, engine.step/s.fusedGain
					}
				}
				return engine, nil
			}, nil
		})
	}
	c.cpu, c.gpu = with(backend.CPU, speeds{site: cpuSite}), with(backend.GPU, card)
	c.time = func(call func() error) (float64, error) {
		began := c.now
		err := call()
		return c.now - began, err
	}
	cards := c.cards
	c.cards = func() ([]opengl.Info, []string) { c.listed = true; return cards() }
	return c
}

// With 4 steps to a unit of time, the processor does 5 updates a nanosecond.
const cpuSite = 0.05e-9

var (
	fastCard = speeds{firstOpen: 2, open: 0.15, step: 50e-6, site: cpuSite / 30}
	slowCard = speeds{firstOpen: 2, open: 0.15, step: 50e-6, site: cpuSite * 3}
)

func (c *clockwork) planFor(t *testing.T, side int, r backend.Request) *backend.Plan {
	t.Helper()
	r.Model, r.Shape, r.Workload.Sample = lipowskiModel(t), lattice.Cube(3, side), 1
	r, err := resolve(r)
	if err != nil {
		t.Fatal(err)
	}
	plan, err := c.choose(r)
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

func TestAutoTakesTheFasterBackEndAtLittleCost(t *testing.T) {
	until := func(time float64) backend.Request { return backend.Request{Workload: backend.Workload{Time: time}} }
	sweep := func(time float64, runs, atOnce int) backend.Request {
		return backend.Request{Workload: backend.Workload{Time: time, Runs: runs, AtOnce: atOnce}}
	}
	onRanks := func(ranks, onCard int) backend.Request {
		r := until(8000)
		r.Ring, r.LocalRank.OnCard = someRing{size: ranks}, func(*int) int { return onCard }
		return r
	}
	const tooShort = "too short"
	for name, c := range map[string]struct {
		card    speeds
		side    int
		request backend.Request
		want    backend.Name
		says    string
	}{
		"a tiny job":               {fastCard, 16, until(1000), backend.CPU, tooShort},
		"the default run":          {fastCard, 128, until(1000), backend.CPU, tooShort},
		"a large lattice, briefly": {fastCard, 1024, until(2), backend.CPU, tooShort},
		"a large lattice":          {fastCard, 1024, until(1000), backend.GPU, "and the processor 3.6 min"},
		"a huge one, for a while":  {fastCard, 2000, until(20), backend.GPU, "and the processor 32 s"},
		"a small one, for long":    {fastCard, 64, until(1e6), backend.CPU, "the processor would take about 52 s, and the card 3.4 min"},
		"a slow card":              {slowCard, 1024, until(1000), backend.CPU, "the processor would take about 3.6 min, and the card 11 min"},
		"a slow compiler":          {speeds{firstOpen: 9}, 256, until(2000), backend.CPU, "about 6.7 s, and the card 9 s"},
		"many middling runs":       {fastCard, 256, sweep(300, 100, 1), backend.GPU, "and the processor 101 s"},
		"the same, on many cores":  {fastCard, 256, sweep(300, 100, 8), backend.CPU, "the processor would take about 13 s"},
		"very many short runs":     {fastCard, 128, sweep(100, 1e5, 2), backend.CPU, tooShort},
		"ranks with a card each":   {fastCard, 1024, onRanks(64, 1), backend.GPU, "and the processor 27 s"},
		"ranks on one card":        {fastCard, 1024, onRanks(64, 64), backend.CPU, "the processor would take about 27 s"},
		"a card that is reset":     {speeds{failure: opengl.ErrLost}, 1024, until(1000), backend.CPU, "the card failed at the start: the GPU was reset"},
	} {
		m := newClockwork(c.card)
		plan := m.planFor(t, c.side, c.request)
		if plan.Backend != c.want || !strings.Contains(plan.Reason, c.says) || strings.Contains(plan.Reason, "resume") {
			t.Errorf("%s: got %s because %q, want %s and %q", name, plan.Backend, plan.Reason, c.want, c.says)
		}
		if c.says == tooShort && (m.listed || m.opened[backend.GPU] > 0) {
			t.Errorf("%s: the card was touched", name)
		}
		w := c.request.Workload
		job := cpuSite * float64(plan.Shape.Sites()) * 4 * w.Time * float64(max(w.Runs, 1)) / float64(max(w.AtOnce, 1))
		starts := float64(min(m.opened[backend.GPU], 1))*c.card.firstOpen + float64(m.opened[backend.GPU])*c.card.open
		if stepping := m.now - starts; stepping > 0.02*job || m.open != 0 {
			t.Errorf("%s: the trial stepped for %g s before a job of %g s, and left %d engines open", name, stepping, job, m.open)
		}
	}
}

func TestTheTrialTimesBothWaysOnlyIfSplitLeavesTheContestOpen(t *testing.T) {
	for name, c := range map[string]struct {
		card  speeds
		side  int
		asked backend.Dispatch
		want  backend.Name
		opens int
	}{
		"split wins":            {speeds{site: cpuSite / 10, fusedGain: 3}, 512, backend.Timed, backend.GPU, 1},
		"split is far behind":   {speeds{site: cpuSite * 25, fusedGain: 3}, 512, backend.Timed, backend.CPU, 1},
		"only fused wins":       {speeds{site: cpuSite * 2, fusedGain: 3}, 512, backend.Timed, backend.GPU, 2},
		"split is all launches": {speeds{step: 500e-6, fusedGain: 100}, 64, backend.Timed, backend.GPU, 2},
		"split was asked for":   {speeds{site: cpuSite * 2, fusedGain: 3}, 512, backend.Split, backend.CPU, 1},
		"there is only one way": {speeds{site: cpuSite * 2}, 512, backend.Timed, backend.CPU, 1},
	} {
		m := newClockwork(c.card)
		plan := m.planFor(t, c.side, backend.Request{Dispatch: c.asked, Workload: backend.Workload{Time: 1e6}})
		if plan.Backend != c.want || plan.Dispatch != c.asked || m.opened[backend.GPU] != c.opens {
			t.Errorf("%s: got %s and %s after %d starts of the card, want %s after %d", name, plan.Backend, plan.Dispatch, m.opened[backend.GPU], c.want, c.opens)
		}
	}
}

func TestAKnownAnswerNeedsNoTrial(t *testing.T) {
	for _, name := range []backend.Name{backend.CPU, backend.GPU} {
		m := newClockwork(slowCard)
		if plan := m.planFor(t, 1024, backend.Request{Workload: backend.Workload{Time: 1000, Faster: name}}); plan.Backend != name || len(m.opened) > 0 {
			t.Errorf("%s: got %s, after opening %v", name, plan.Backend, m.opened)
		}
	}
}

func TestOnceNoCardWasFoundThereAreNoMoreTrials(t *testing.T) {
	m := newClockwork(fastCard)
	m.cards = func() ([]opengl.Info, []string) { m.listed = true; return nil, nil }
	m.foundNoCard = func() bool { return m.listed }
	for range 3 {
		plan := m.planFor(t, 1024, backend.Request{Workload: backend.Workload{Time: 1000}})
		if plan.Backend != backend.CPU || !strings.Contains(plan.Reason, "no hardware GPU") || m.opened[backend.CPU] != 1 {
			t.Fatalf("got %s because %q, after %d trials", plan.Backend, plan.Reason, m.opened[backend.CPU])
		}
	}
}

func TestOnlyAutoRehearsesAndFallsBack(t *testing.T) {
	m := newClockwork(speeds{failure: opengl.ErrOutOfMemory})
	if plan := m.planFor(t, 64, backend.Request{Backend: backend.GPU}); plan.Fallback != nil || plan.Rehearse {
		t.Errorf("--backend gpu got %+v", plan)
	}
	plan := m.planFor(t, 64, backend.Request{Workload: backend.Workload{Faster: backend.GPU}})
	_, failure := plan.Open()
	if !errors.Is(failure, opengl.ErrOutOfMemory) || m.open != 0 {
		t.Fatalf("got %v, with %d engines open", failure, m.open)
	}
	const want = "auto chose cpu: the card failed at the start: the GPU is out of memory"
	if instead, err := plan.Fallback(failure); err != nil || instead.Backend != backend.CPU || instead.Reason != want || instead.Fallback != nil {
		t.Errorf("got %+v and %v", instead, err)
	}
	if _, err := m.planFor(t, 3000, backend.Request{}).Fallback(failure); err == nil || !strings.Contains(err.Error(), "out of memory), and size") {
		t.Errorf("without room on the host, got %v", err)
	}
}

func TestEveryModelRunsOnATrialsLatticeAndAfterARehearsal(t *testing.T) {
	for _, definition := range model.Builtins() {
		chosen, err := definition.With(nil)
		if err != nil {
			t.Fatal(err)
		}
		var rows [2][]float64
		for i := range rows {
			plan, err := Plan(backend.Request{Model: chosen, Shape: cut(lattice.Shape{1204, 28}, 1000), Backend: backend.GPU, Dispatch: backend.Split})
			if err != nil {
				t.Fatal(err)
			}
			plan.Rehearse, rows[i] = i == 1, make([]float64, len(chosen.Rules.Columns()))
			engine, err := plan.Open()
			if err != nil {
				t.Fatalf("%s: %v", chosen.Name, err)
			}
			err = plan.Reset(engine, nil, 1)
			_, failure := engine.Advance(3, rows[i:i+1])
			if err := errors.Join(err, failure, engine.Close()); err != nil {
				t.Fatalf("%s: %v", chosen.Name, err)
			}
		}
		if !slices.Equal(rows[0], rows[1]) {
			t.Errorf("%s: got %v after a rehearsal, and %v without", chosen.Name, rows[1], rows[0])
		}
	}
}
