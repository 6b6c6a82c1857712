//go:build mpi

package cluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/lotka-sim/lotka/cmd/internal/mpi"
	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/study/sweep"
)

// errand is a letter to a rank during a sweep: a task, or the last one, which also stops a task under way.
type errand struct {
	Task *sweep.Task
	Last bool
}

// outcome answers an errand.
type outcome struct {
	Rank     int
	Result   sweep.Result
	Error    string
	BadInput bool
	Last     bool
}

// dispatcher hands the runs of a sweep from rank 0 to all ranks.
type dispatcher struct {
	job     *job
	started sync.Once
	// outcomes has a channel for each rank once the sweep has begun. Ended is closed when no more can come.
	outcomes []chan outcome
	ended    chan struct{}
}

func (d *dispatcher) workers() []sweep.Worker {
	workers := []sweep.Worker{d.job.runTask}
	for rank := 1; rank < d.job.Size(); rank++ {
		workers = append(workers, func(ctx context.Context, task sweep.Task) (sweep.Result, error) { return d.runOn(ctx, rank, task) })
	}
	return workers
}

func (d *dispatcher) start() {
	d.ended = make(chan struct{})
	for range d.job.Size() {
		d.outcomes = append(d.outcomes, make(chan outcome, 1))
	}
	_ = d.job.command(order{Verb: runTasks}) // After a failure, all later messages fail too.
	// One goroutine listens for all ranks, since each wait keeps a thread.
	go func() {
		defer close(d.ended)
		for working := d.job.Size() - 1; working > 0; {
			var o outcome
			switch {
			case d.job.collect(mpi.AnyRank, &o) != nil:
				return
			case o.Last:
				working--
			default:
				d.outcomes[o.Rank] <- o
			}
		}
	}()
}

func (d *dispatcher) runOn(ctx context.Context, rank int, task sweep.Task) (sweep.Result, error) {
	d.started.Do(d.start)
	if err := d.job.post(rank, errand{Task: &task}); err != nil {
		return sweep.Result{}, err
	}
	select {
	case o := <-d.outcomes[rank]:
		switch {
		case o.BadInput:
			return o.Result, usage.Errorf("%s", o.Error)
		case o.Error != "":
			return o.Result, errors.New(o.Error)
		default:
			return o.Result, nil
		}
	case <-ctx.Done():
		return sweep.Result{}, ctx.Err() // The last errand will stop the task.
	case <-d.ended:
		return sweep.Result{}, d.job.fail(nil)
	}
}

// stop calls the ranks back from a sweep, if there was one. A failure stays on the job's link.
func (d *dispatcher) stop() {
	if d.ended == nil {
		return
	}
	for rank := 1; rank < d.job.Size(); rank++ {
		_ = d.job.post(rank, errand{Last: true})
	}
	<-d.ended
}

func (j *job) runTask(ctx context.Context, task sweep.Task) (sweep.Result, error) {
	task.Threads = cmp.Or(task.Threads, j.threads)
	return task.Run(ctx, func(r backend.Request) (*backend.Plan, error) {
		r.LocalRank = j.localRank
		plan, err := sweep.Prepare(r)
		if err != nil {
			return nil, err
		}
		return plan.Through(func() (lattice.Engine, error) { return j.openEngine(plan) }), nil
	})
}

// runErrands is a follower's side of a sweep. It keeps listening while it works.
func (j *job) runErrands() error {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	var running sync.WaitGroup
	for {
		var e errand
		if err := j.collect(0, &e); err != nil {
			return err
		}
		if e.Last {
			cancel()
			running.Wait()
			return j.post(0, outcome{Last: true})
		}
		running.Go(func() {
			result, err := j.runTask(ctx, *e.Task)
			o := outcome{Rank: j.Rank(), Result: result, BadInput: usage.Is(err)}
			if err != nil {
				o.Error = fmt.Sprintf("%s: %v", j.name(), err)
			}
			_ = j.post(0, o) // A failure also ends the wait for the next errand.
		})
	}
}
