package sweep

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/run/choose"
)

// lattice is the same for all tasks of a sweep whose steps take about as long.
func (t Task) lattice() string { return fmt.Sprint(t.Dim, " ", t.Size) }

// planning returns prepare, or choose.Plan, for requests that change has seen.
func (prepare Preparer) planning(change func(*backend.Request)) Preparer {
	if prepare == nil {
		prepare = choose.Plan
	}
	return func(r backend.Request) (*backend.Plan, error) {
		change(&r)
		return prepare(r)
	}
}

// chooseBackends has auto choose once for each lattice, for all the runs that wait on it. The grid has left them on cpu.
func (s Sweep) chooseBackends(g *grid, waiting []run) error {
	if cmp.Or(s.Settings.Backend, backend.Auto) != backend.Auto {
		return nil
	}
	alike := map[string][]run{}
	for _, r := range waiting {
		if r.backend == backend.CPU {
			alike[r.task.lattice()] = append(alike[r.task.lattice()], r)
		}
	}
	chosen := map[string]*backend.Plan{}
	for i := range g.points {
		p := &g.points[i]
		key := p.task.lattice()
		if p.backend != backend.CPU || alike[key] == nil {
			continue
		}
		if chosen[key] == nil {
			var err error
			if chosen[key], err = s.planAll(alike[key]); err != nil {
				return err
			}
		}
		p.backend = chosen[key].Backend
		g.notes.add(chosen[key].Reason, p)
	}
	return nil
}

// planAll plans a typical one of some runs, as a part of all.
func (s Sweep) planAll(runs []run) (*backend.Plan, error) {
	slices.SortStableFunc(runs, func(a, b run) int { return cmp.Compare(a.steps, b.steps) })
	typical, count, atOnce := runs[len(runs)/2], len(runs), 1
	task := typical.asTask()
	if s.Workers == nil {
		workers, _ := s.localWorkers(runs)
		if typical.bundled { // Its bundles keep some of the cores busy.
			workers = workers[:max(1, len(workers)/len(inSingleBundles([]run{typical})))]
		}
		atOnce, task.Threads = len(workers), s.cores()/len(workers)
	} else {
		count = (count + len(s.Workers) - 1) / len(s.Workers)
	}
	job, err := task.resolve(s.Prepare.planning(func(r *backend.Request) { r.Workload.Runs, r.Workload.AtOnce = count, atOnce }))
	if err != nil {
		return nil, err
	}
	return job.Plan, nil
}

// failingOnce keeps a worker off a GPU on which a lattice has failed to start.
func failingOnce(worker Worker) Worker {
	failed := map[string]bool{}
	return func(ctx context.Context, task Task) (Result, error) {
		if failed[task.lattice()] {
			task.Faster = backend.CPU
		}
		result, err := worker(ctx, task)
		if task.Faster == backend.GPU && result.Backend == backend.CPU {
			failed[task.lattice()] = true
		}
		return result, err
	}
}
