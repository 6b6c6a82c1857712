//go:build mpi

package cluster

import (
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

// taskMessage goes to a rank during a sweep. It holds a task or is the last, which also
// stops a task under way.
type taskMessage struct {
	Task *sweep.Task
	Last bool
}

// resultMessage answers a taskMessage.
type resultMessage struct {
	Rank     int
	Result   sweep.Result
	Error    string
	BadInput bool
	// InitDigest is that of the task's initial state on the rank's node.
	InitDigest string
	Last       bool
}

// dispatcher hands the runs of a sweep from rank 0 to all ranks.
type dispatcher struct {
	job     *job
	started sync.Once
	// results has a channel for each rank once the sweep has begun. Ended is closed when no more can come.
	results []chan resultMessage
	ended   chan struct{}
	// initDigest is that of the initial state on rank 0, which all tasks share.
	initDigest string
}

func (d *dispatcher) workers() []sweep.Worker {
	workers := []sweep.Worker{d.job.runTask}
	for rank := 1; rank < d.job.Size(); rank++ {
		workers = append(workers, func(ctx context.Context, task sweep.Task) (sweep.Result, error) { return d.runOn(ctx, rank, task) })
	}
	return workers
}

func (d *dispatcher) start(init string) {
	d.initDigest, _ = sweep.InitDigest(init) // The sweep itself notices a file that has gone.
	d.job.counted.Do(func() {})              // The ranks take no other command from here on.
	d.ended = make(chan struct{})
	for range d.job.Size() {
		d.results = append(d.results, make(chan resultMessage, 1))
	}
	_ = d.job.broadcastCommand(command{Verb: runTasks}) // After a failure, all later messages fail too.
	// One goroutine listens for all ranks, since each wait keeps a thread.
	go func() {
		defer close(d.ended)
		for working := d.job.Size() - 1; working > 0; {
			var reply resultMessage
			switch {
			case d.job.receiveJSON(mpi.AnyRank, &reply) != nil:
				return
			case reply.Last:
				working--
			default:
				d.results[reply.Rank] <- reply
			}
		}
	}()
}

func (d *dispatcher) runOn(ctx context.Context, rank int, task sweep.Task) (sweep.Result, error) {
	d.started.Do(func() { d.start(task.Init) })
	if err := d.job.sendJSON(rank, taskMessage{Task: &task}); err != nil {
		return sweep.Result{}, err
	}
	select {
	case reply := <-d.results[rank]:
		switch {
		case reply.BadInput:
			return reply.Result, usage.Errorf("%s", reply.Error)
		case reply.Error != "":
			return reply.Result, errors.New(reply.Error)
		case reply.InitDigest != d.initDigest:
			return reply.Result, usage.Errorf("%s has other content for rank %d than for rank 0: give all nodes the same file", task.Init, rank)
		default:
			return reply.Result, nil
		}
	case <-ctx.Done():
		return sweep.Result{}, ctx.Err() // The last message will stop the task.
	case <-d.ended:
		return sweep.Result{}, d.job.fail(nil)
	}
}

// stop calls the ranks back from a sweep, if there was one. A failure stays on the job's comm.
func (d *dispatcher) stop() {
	if d.ended == nil {
		return
	}
	for rank := 1; rank < d.job.Size(); rank++ {
		_ = d.job.sendJSON(rank, taskMessage{Last: true})
	}
	<-d.ended
}

func (j *job) runTask(ctx context.Context, task sweep.Task) (sweep.Result, error) {
	return task.Run(ctx, func(r backend.Request) (*backend.Plan, error) {
		plan, err := j.prepareTask(r)
		if err != nil {
			return nil, err
		}
		return plan.Through(func() (lattice.Engine, error) { return j.openEngine(plan) }), nil
	})
}

// serveTasks does a sweep's tasks on the other ranks. It keeps listening while it works.
func (j *job) serveTasks() error {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	var running sync.WaitGroup
	for {
		var message taskMessage
		if err := j.receiveJSON(0, &message); err != nil {
			return err
		}
		if message.Last {
			cancel()
			running.Wait()
			return j.sendJSON(0, resultMessage{Last: true})
		}
		running.Go(func() {
			result, err := j.runTask(ctx, *message.Task)
			reply := resultMessage{Rank: j.Rank(), Result: result}
			if err == nil {
				reply.InitDigest, err = sweep.InitDigest(message.Task.Init)
			}
			if err != nil {
				reply.BadInput = usage.Is(err)
				reply.Error = fmt.Sprintf("%s: %v", j.name(), err)
			}
			_ = j.sendJSON(0, reply) // A failure also ends the wait for the next message.
		})
	}
}
