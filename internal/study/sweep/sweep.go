// Package sweep runs a model over a grid of settings, with replicas, and sums the runs up.
package sweep

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/output/folder"
	"github.com/lotka-sim/lotka/internal/run/sim"
)

// Sweep is a grid of runs.
type Sweep struct {
	// Settings is what the runs share. Its seed is that from which theirs are derived.
	Settings sim.Settings
	// Argument is the model's name or file, as the user gave it.
	Argument string
	Axes     []Axis
	Replicas int
	// BurnIn is the time to leave out of the averages. If nil, each run finds its own.
	BurnIn *float64
	Shard  Shard

	// Workers, if any, do the runs in place of this process's cores.
	Workers []Worker
	// Prepare plans a run as the first of the Workers would.
	Prepare Preparer
	// Note and Progress are called one at a time. Progress counts the runs that this call has to do.
	Note     func(string)
	Progress func(done, all int)

	// storedStart, if not nil, is Settings.Start as the folder spells it. See inTermsOf.
	storedStart  map[string]float64
	startWarning string

	// tryLock and sleep, if not nil, stand in for the system's, so that tests can play a cluster's file system.
	tryLock folder.TryLock
	sleep   func(time.Duration)
}

// Run does the runs that the folder does not hold yet, and writes the tables and plots of all that
// it then holds. It does so even when cancelled, and returns the summary with the error.
func (s Sweep) Run(ctx context.Context) (summary *Summary, err error) {
	if s.Shard.Count > 1 && (s.Settings.Out == "" || s.Settings.Force) {
		return nil, usage.Errorf("shards share one folder: give each the same --out, and no --force, which would clear the others' work")
	}
	if s.Settings.Replica > 0 || s.Settings.SamplesPerDecade > 0 {
		return nil, usage.Errorf("a sweep averages all replicas over equal times: take replica and samples-per-decade out of the run file")
	}
	if s.Settings, err = s.Settings.WithMap(); err != nil {
		return nil, err
	}
	if s.Settings.Out != "" && !s.Settings.Force {
		found, _ := (&store{dir: folder.Dir(s.Settings.Out)}).read(0) // Opening the store reports any damage.
		if s, err = s.inTermsOf(found); err != nil {
			return nil, err
		}
	}
	g, err := s.grid()
	if err != nil {
		return nil, err
	}
	st, err := s.openStore()
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, st.close()) }()
	results, err := st.results(len(g.columns))
	if err != nil {
		return nil, err
	}
	waiting := s.waiting(g, results)
	if err := s.chooseBackends(g, waiting); err != nil {
		return nil, err
	}
	for _, note := range g.notes.lines(s.Axes, len(g.points)) {
		s.Note(note)
	}
	st.flushNotes(s.Note, len(waiting) > 0)
	s.Note(fmt.Sprintf("sweeping %s, seed %d, in %s: %d of %d runs to do", s.Settings.Model.Name, st.seed, st.dir, countReplicas(waiting), len(g.points)*s.Replicas))

	failure := s.distribute(ctx, inSingleBundles(waiting), st)
	summary, err = s.publishSummary(g, st)
	st.flushNotes(s.Note, summary != nil && summary.Missing > 0)
	return summary, errors.Join(failure, err)
}

// distribute hands the runs to the workers, and journals each result as it comes.
func (s Sweep) distribute(ctx context.Context, runs []run, st *store) error {
	var mutex sync.Mutex
	done, all, told := 0, countReplicas(runs), map[string]bool{}
	finish := func(r run, seed uint64, result Result) error {
		mutex.Lock()
		defer mutex.Unlock()
		for _, note := range result.Notes {
			if kind := anyNumber.ReplaceAllString(note, ""); !told[kind] {
				told[kind] = true
				s.Note(note)
			}
		}
		result.Dispatch, result.Notes = "", nil
		for i, replica := range r.replicas {
			own := result
			if r.bundled {
				own = result.Replicas[replica-r.replicas[0]]
			}
			done++
			s.Progress(done, all)
			if err := st.append(entry{r.key(i), seed, own}); err != nil {
				return err
			}
		}
		return nil
	}
	for rest := runs; len(rest) > 0; {
		workers, count := s.Workers, len(rest)
		if workers == nil {
			workers, count = s.localWorkers(rest)
		}
		queue := make(chan run, count)
		for _, r := range rest[:count] {
			queue <- r
		}
		close(queue)
		rest = rest[count:]
		group, ctx := errgroup.WithContext(ctx)
		for _, worker := range workers {
			group.Go(func() error {
				return work(ctx, st.record.checkingInit(failingOnce(timingOnce(worker))), queue, st.seed, finish)
			})
		}
		if err := group.Wait(); err != nil {
			return err
		}
	}
	return nil
}

func work(ctx context.Context, worker Worker, queue <-chan run, seed uint64, finish func(run, uint64, Result) error) error {
	for r := range queue {
		if err := ctx.Err(); err != nil {
			return err
		}
		task := r.asTask()
		task.Seed, task.Faster = r.key(0).seed(seed, r.bundled), r.backend
		result, err := worker(ctx, task)
		if err != nil {
			return fmt.Errorf("%s of %s: %w", r, cmp.Or(r.name, task.Model), err)
		}
		if err := finish(r, task.Seed, result); err != nil {
			return err
		}
	}
	return nil
}

func (s Sweep) cores() int { return cmp.Or(s.Settings.Threads, runtime.GOMAXPROCS(0)) }

// localWorkers fills the cores for the first count runs: with one run on each where memory allows,
// and else with fewer runs on more threads. A GPU takes one run at a time.
func (s Sweep) localWorkers(runs []run) (workers []Worker, count int) {
	const usable = 0.7
	cores, room := s.cores(), float64(memory.Available().Bytes)
	atOnce := func(r run) int {
		if r.backend == backend.GPU {
			return 1
		}
		return int(max(1, min(float64(cores), usable*room/float64(r.memory()))))
	}
	for count < len(runs) && atOnce(runs[count]) == atOnce(runs[0]) {
		count++
	}
	workers = make([]Worker, min(count, atOnce(runs[0])))
	for i := range workers {
		threads := (cores + i) / len(workers)
		workers[i] = func(ctx context.Context, task Task) (Result, error) {
			task.Threads = threads
			return task.Run(ctx, nil)
		}
	}
	return workers, count
}
