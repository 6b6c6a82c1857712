package reproduce

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"encoding/gob"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"
	"golang.org/x/sync/semaphore"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/output/folder"
	"github.com/lotka-sim/lotka/internal/run/choose"
	"github.com/lotka-sim/lotka/internal/run/sim"
)

// runList collects the trials that the topics need, each once, and then runs those that its folder lacks.
type runList struct {
	full     bool
	runs     []*run
	searches []*search
	// shrink, if not nil, changes every trial, so that tests are quick.
	shrink func(trial) trial
}

// pick returns the second value under --full.
func pick[T any](l *runList, quick, full T) T {
	if l.full {
		return full
	}
	return quick
}

func (l *runList) add(t trial) *run {
	if l.shrink != nil {
		t = l.shrink(t)
	}
	i := slices.IndexFunc(l.runs, func(r *run) bool { return r.String() == t.String() })
	if i < 0 {
		i, l.runs = len(l.runs), append(l.runs, &run{trial: t})
	}
	return l.runs[i]
}

func (l *runList) replicas(count int, t trial) (runs []*run) {
	for t.Replica = range count {
		runs = append(runs, l.add(t))
	}
	return runs
}

func (t trial) String() string {
	text, _ := json.Marshal(t) // It holds only finite numbers.
	return string(text)
}

// prepare gives a run its seed, and a thread for every few million sites. It returns the run's file.
// The back end is the faster for so many such runs, unless that is known.
func (r *run) prepare(shared sim.Settings, cores, runs int, faster backend.Name) (name string, err error) {
	const sitesPerThread = 1 << 22
	settings, err := r.settings(shared)
	if err != nil {
		return "", err
	}
	seed, name := identify(r.Model, *shared.Seed, r.trial, shared.Backend == backend.Reference)
	settings.Seed = &seed
	if r.Set["ages"] == 1 {
		settings.Backend, settings.Device = backend.Reference, nil
	}
	settings.Prepare = func(request backend.Request) (*backend.Plan, error) {
		request.Threads = max(1, min(cores, request.Shape.Sites()/sitesPerThread))
		request.Workload.Runs, request.Workload.AtOnce, request.Workload.Faster = runs, cores/request.Threads, faster
		return choose.Plan(request)
	}
	r.job, err = settings.Resolve()
	return name, err
}

// identify returns the seed and the file's name for a simulation, from all that decides its outcome.
func identify(model string, parts ...any) (seed uint64, name string) {
	sum := sha256.Sum256(bytes.TrimSuffix(fmt.Appendln(nil, parts...), []byte("\n")))
	return binary.LittleEndian.Uint64(sum[:]) >> 11, fmt.Sprintf("%s-%x.gob", model, sum[:8])
}

// chooseBackends has auto choose once for all runs of one model, lattice and length.
func chooseBackends(runs []*run, shared sim.Settings, cores int) error {
	alike := map[string][]*run{}
	for _, r := range runs {
		key := fmt.Sprint(r.Model, r.job.Plan.Shape, r.job.Steps, r.job.Plan.Backend)
		alike[key] = append(alike[key], r)
	}
	for _, runs := range alike {
		var faster backend.Name
		for _, r := range runs {
			if _, err := r.prepare(shared, cores, len(runs), faster); err != nil {
				return err
			}
			faster = r.job.Plan.Backend
		}
	}
	return nil
}

// load reports whether an earlier call has stored an outcome. A damaged file counts as none.
func load(path string, outcome any) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	return errors.Join(gob.NewDecoder(file).Decode(outcome), file.Close()) == nil
}

func store(path string, outcome any) error {
	return folder.WriteFile(path, func(w io.Writer) error { return gob.NewEncoder(w).Encode(outcome) })
}

// size is the number of simulations, in which a search counts as one.
func (l *runList) size() int { return len(l.runs) + len(l.searches) }

func (l *runList) simulateMissing(ctx context.Context, shared sim.Settings, dir string, progress func(done, all int)) error {
	cores := cmp.Or(shared.Threads, runtime.GOMAXPROCS(0))
	paths := map[*run]string{}
	var waiting []*run
	for _, r := range l.runs {
		name, err := r.prepare(shared, cores, 1, backend.CPU)
		if err != nil {
			return err
		}
		if paths[r] = filepath.Join(dir, name); !load(paths[r], &r.outcome) || len(r.Columns) != len(r.job.Columns()) {
			waiting = append(waiting, r)
		}
	}
	if err := chooseBackends(waiting, shared, cores); err != nil {
		return err
	}
	var mutex sync.Mutex
	group, running := errgroup.WithContext(ctx)
	free, done := semaphore.NewWeighted(int64(cores)), len(l.runs)-len(waiting)
	for _, r := range waiting {
		threads := int64(r.job.Plan.Threads)
		if r.job.Plan.Backend == backend.GPU {
			threads = int64(cores)
		}
		if free.Acquire(running, threads) != nil {
			break
		}
		group.Go(func() error {
			defer free.Release(threads)
			if err := r.simulate(running); err != nil {
				return fmt.Errorf("%s %v at size %d: %w", r.Model, r.Set, r.Size, err)
			}
			mutex.Lock()
			defer mutex.Unlock()
			done++
			progress(done, l.size())
			return store(paths[r], r.outcome)
		})
	}
	if err := cmp.Or(group.Wait(), ctx.Err()); err != nil {
		return err
	}
	for i, s := range l.searches {
		if err := s.find(ctx, shared, dir); err != nil {
			return err
		}
		progress(done+i+1, l.size())
	}
	return nil
}
