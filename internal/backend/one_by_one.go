package backend

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/random"
)

const (
	// An engine on a GPU has a context of its own, of which drivers allow few.
	mostEngines, mostEnginesOnGPU = 4096, 4
	// largeLattice has enough sites to keep all threads busy.
	largeLattice = 1 << 22
)

// oneByOne is the engine of an ensemble whose replicas are ordinary runs. Each has an engine of its own, or
// if they are too many, they take turns on a few and are parked in between.
type oneByOne struct {
	backend Backend
	// each is the plan of one replica.
	plan, each *Plan
	// So many goroutines take the replicas.
	workers int
	engines []lattice.Engine
	// parking is nil if there is an engine for each replica.
	parking *parking
	seed    uint64
	warning string
}

func prepareOneByOne(b Backend, p *Plan) (int, Opener, error) {
	count, workers, most := p.Replicas.Len(), min(p.Replicas.Len(), p.Threads), mostEngines
	if p.Backend == GPU {
		most = mostEnginesOnGPU
	}
	// Ranks must take the replicas in the same order.
	if p.Backend == GPU || p.Ring != nil || p.Backend == CPU && p.Shape.Sites() >= largeLattice {
		workers = 1
	}
	r := p.Request
	r.Threads, r.Replicas = r.Threads/workers, Replicas{lattice.Span{First: r.Replicas.First, End: r.Replicas.First + 1}, true}
	each, err := Prepare(b, r)
	if err != nil {
		return 0, nil, err
	}
	engines, bytes := count, count*each.Bytes
	if count > max(most, workers) && p.Ring == nil {
		if engines, bytes = workers, workers*each.Bytes; p.Backend == GPU {
			p.HostBytes = p.Array().Bytes()
		} else {
			bytes += p.Array().Bytes()
		}
	}
	return bytes, func() (lattice.Engine, error) {
		return (&oneByOne{backend: b, plan: p, each: each, workers: workers}).open(engines)
	}, nil
}

func (e *oneByOne) open(engines int) (lattice.Engine, error) {
	for range engines {
		engine, err := e.each.open()
		if err != nil {
			return nil, errors.Join(err, e.Close())
		}
		e.engines = append(e.engines, engine)
		// The others need not time the ways again.
		if way, _ := DispatchOf(engine); way != "" && way != e.each.Dispatch {
			r := e.each.Request
			r.Dispatch = way
			if e.each, err = Prepare(e.backend, r); err != nil {
				return nil, errors.Join(err, e.Close())
			}
		}
	}
	if engines < e.plan.Replicas.Len() {
		e.parking = newParking(e.plan.Array())
	}
	if _, hides := e.engines[0].(lattice.HiddenState); hides {
		return withHidden{e}, nil
	}
	return e, nil
}

func (e *oneByOne) seedOf(i int) uint64 { return random.ReplicaSeed(e.seed, e.plan.Replicas.First+i) }

// turn says what a replica's turn on an engine needs, if the replicas are parked.
type turn struct{ load, park bool }

// use hands on the engine of replica i, as some worker.
func (e *oneByOne) use(worker, i int, t turn, use func(i int, engine lattice.Engine) error) (err error) {
	if e.parking == nil {
		err = use(i, e.engines[i])
	} else {
		err = e.parking.takeTurn(e.engines[worker], i, e.seedOf(i), t, use)
	}
	if err != nil {
		return fmt.Errorf("replica %d: %w", e.plan.Replicas.First+i+1, err)
	}
	return nil
}

// inOrder hands on the engine of one replica after another.
func (e *oneByOne) inOrder(t turn, use func(i int, engine lattice.Engine) error) error {
	for i := range e.plan.Replicas.Len() {
		if err := e.use(0, i, t, use); err != nil {
			return err
		}
	}
	return nil
}

// sideBySide hands on the engines of all replicas, even after a failure, and returns the failure of each.
func (e *oneByOne) sideBySide(t turn, use func(i int, engine lattice.Engine) error) []error {
	failures := make([]error, e.plan.Replicas.Len())
	var taken atomic.Int64
	work := func(worker int) {
		for i := int(taken.Add(1)) - 1; i < len(failures); i = int(taken.Add(1)) - 1 {
			failures[i] = e.use(worker, i, t, use)
		}
	}
	var group sync.WaitGroup
	for worker := 1; worker < e.workers; worker++ {
		group.Go(func() { work(worker) })
	}
	work(0)
	group.Wait()
	return failures
}

func (e *oneByOne) Read(first int, dst []byte) error {
	if e.parking != nil {
		return e.parking.Read(first, dst)
	}
	return e.plan.Array().EachReplica(first, dst, func(i, first int, dst []byte) error { return e.engines[i].Read(first, dst) })
}

func (e *oneByOne) Write(first int, src []byte) error {
	if e.parking != nil {
		return e.parking.Write(first, src)
	}
	return e.plan.Array().EachReplica(first, src, func(i, first int, src []byte) error { return e.engines[i].Write(first, src) })
}

// Reset implements Resetter.
func (e *oneByOne) Reset(densities map[string]float64, seed uint64) error {
	if e.seed, e.warning = seed, ""; e.parking != nil {
		e.parking.begin(0)
	}
	return cmp.Or(e.sideBySide(turn{park: true}, func(i int, engine lattice.Engine) error { return e.each.Reset(engine, densities, e.seedOf(i)) })...)
}

func (e *oneByOne) Begin(seed uint64, step int64) error {
	if e.seed, e.warning = seed, ""; e.parking != nil {
		e.parking.begin(step)
		return nil
	}
	return e.inOrder(turn{}, func(i int, engine lattice.Engine) error { return engine.Begin(e.seedOf(i), step) })
}

func (e *oneByOne) Measure(row []float64) error {
	return cmp.Or(e.sideBySide(turn{load: true}, func(i int, engine lattice.Engine) error { return engine.Measure(e.plan.Replicas.Part(row, i)) })...)
}

// Advance reports the failure of the replica that got least far.
func (e *oneByOne) Advance(steps int64, rows [][]float64) (int, error) {
	filled := make([]int, e.plan.Replicas.Len())
	failures := e.sideBySide(turn{load: true, park: true}, func(i int, engine lattice.Engine) (err error) {
		parts := make([][]float64, len(rows))
		for k, row := range rows {
			parts[k] = e.plan.Replicas.Part(row, i)
		}
		filled[i], err = engine.Advance(steps, parts)
		return err
	})
	if e.parking != nil {
		e.parking.advanced(steps*int64(len(rows)), e.workers)
	}
	last := slices.Index(filled, slices.Min(filled))
	return filled[last], cmp.Or(failures[last], cmp.Or(failures...))
}

func (e *oneByOne) Updates() (sum float64) {
	for i := range e.plan.Replicas.Len() {
		if e.parking != nil {
			sum += e.parking.replicas[i].updates
		} else {
			sum += e.engines[i].Updates()
		}
	}
	return sum
}

// Warning implements lattice.Warner, with that of the first replica to have had one.
func (e *oneByOne) Warning() string {
	for i := 0; e.warning == "" && i < e.plan.Replicas.Len(); i++ {
		if e.parking != nil {
			e.warning = e.parking.replicas[i].warning
		} else {
			e.warning = lattice.WarningOf(e.engines[i])
		}
		if e.warning != "" {
			e.warning = fmt.Sprintf("in replica %d, %s", e.plan.Replicas.First+i+1, e.warning)
		}
	}
	return e.warning
}

// Tables implements lattice.Reporter. The replicas' counts are added up.
func (e *oneByOne) Tables() (sums []lattice.Table) {
	if reporter, ok := e.engines[0].(lattice.Reporter); !ok || reporter.Tables() == nil {
		return nil
	}
	// Only engines on the processor report, and those cannot fail to take a state that they gave.
	_ = e.inOrder(turn{load: true}, func(i int, engine lattice.Engine) error {
		for k, table := range engine.(lattice.Reporter).Tables() {
			if i == 0 {
				sums = append(sums, table)
			} else {
				sums[k].Add(table)
			}
		}
		return nil
	})
	return sums
}

// Holds implements lattice.Subdomain. On a ring, every replica is split among the ranks in the same way.
func (e *oneByOne) Holds(first, count int) bool {
	subdomain, values := e.engines[0].(lattice.Subdomain), e.each.Array().Len()
	own := min(count, values-first%values)
	return subdomain.Holds(first%values, own) || own < count && subdomain.Holds(0, min(count-own, values))
}

// Held implements lattice.Subdomain.
func (e *oneByOne) Held() iter.Seq[lattice.Span] {
	return func(yield func(lattice.Span) bool) {
		for i, engine := range e.engines {
			before := i * e.each.Array().Len()
			for span := range engine.(lattice.Subdomain).Held() {
				if !yield(lattice.Span{First: before + span.First, End: before + span.End}) {
					return
				}
			}
		}
	}
}

func (e *oneByOne) Dispatch() (Dispatch, string) { return DispatchOf(e.engines[0]) }

func (e *oneByOne) Close() (err error) {
	for _, engine := range e.engines {
		err = errors.Join(err, engine.Close())
	}
	return err
}
