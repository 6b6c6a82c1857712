//go:build mpi

package cluster

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime"
	"sync"
	"syscall"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/lotka-sim/lotka/cmd/internal/cli"
	"github.com/lotka-sim/lotka/cmd/internal/mpi"
	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/mainthread"
	"github.com/lotka-sim/lotka/internal/core/memory"
)

const (
	// abortTimeout is how long a failed rank waits for rank 0 to close the run's files and end the job.
	abortTimeout = time.Minute
	// abortDelay lets the launcher pass a message on before an abort cuts its pipes.
	abortDelay = 200 * time.Millisecond
)

// job is this process's part in an MPI job.
type job struct {
	*comm
	ring      *ring
	localRank backend.LocalRank
	// onCard is the number of ranks on this one's GPU, once they are counted.
	onCard  int
	counted sync.Once
	// threads is the number of the node's cores that fall to this rank.
	threads    int
	openEngine Opener
	// stderr takes the one warning that files pass through rank 0.
	stderr io.Writer
	warned sync.Once
}

// Opener opens one rank's engine. It is (*backend.Plan).Open, except where tests make a rank fail.
type Opener func(*backend.Plan) (lattice.Engine, error)

// Main is the command line on every rank. It returns this process's exit status.
func Main(args []string, stdout, stderr io.Writer, openEngine Opener) int {
	j, err := join(openEngine)
	if err != nil {
		_, _ = fmt.Fprintln(stderr, "lotka:", err) // There is nowhere else to report to.
		return 1
	}
	program := cli.Program{Stdout: stdout, Stderr: stderr}
	if launcher := mpi.Launched(os.Getenv); j.Size() == 1 && launcher != "" {
		program.RefuseWriting = fmt.Errorf("started as one of several ranks (%s), but MPI sees only one; use the mpiexec of the MPI that lotka-mpi was built with, or the right srun --mpi", launcher)
	}
	sweeps := &dispatcher{job: j}
	if j.Size() > 1 {
		j.localRank.OnCard = j.ranksOnCard
		j.stderr, program.Checksum = stderr, j.checksum
		program.Prepare, program.SweepWorkers, program.SweepPrepare = j.prepare, sweeps.workers(), j.prepareTask
	}
	return j.run(stderr, func() int {
		defer sweeps.stop()
		return program.Main(context.Background(), args)
	})
}

func join(openEngine Opener) (*job, error) {
	var world *mpi.World
	var err error
	mainthread.Call(func() { world, err = mpi.Start() })
	if err != nil {
		return nil, err
	}
	j := &job{comm: &comm{world: world, pending: map[*mpi.Request]bool{}}, openEngine: openEngine}
	j.ring = &ring{comm: j.comm}
	return j, j.findLocalRank()
}

// findLocalRank finds this rank's index on its node, and its threads: each core is divided among
// the ranks that may run on it.
func (j *job) findLocalRank() error {
	var mine unix.CPUSet
	if err := unix.SchedGetaffinity(0, &mine); err != nil {
		return fmt.Errorf("asking for this rank's cores: %w", err)
	}
	users := make([]uint64, 8*unsafe.Sizeof(mine))
	for core := range users {
		if mine.IsSet(core) {
			users[core] = 1
		}
	}
	j.localRank.Budget = memory.Available() // No rank can allocate before all have joined the sum.
	var err error
	if j.localRank.Index, j.localRank.Count, err = j.world.SumOnNode(users); err != nil {
		return err
	}
	cores := 0.0
	for core, count := range users {
		if mine.IsSet(core) {
			cores += 1 / float64(count)
		}
	}
	// GOMAXPROCS is below the number of cores under a container's quota.
	const rounding = 1e-6
	j.threads = max(1, int(cores*min(1, float64(runtime.GOMAXPROCS(0))/float64(mine.Count()))+rounding))
	return nil
}

// run calls commandLine on rank 0, serves its commands on the others, and returns this process's
// exit status. If a rank has failed, it ends the whole job instead.
func (j *job) run(stderr io.Writer, commandLine func() (status int)) int {
	// One more, so that transfers make progress while every thread of the engine is at work.
	runtime.GOMAXPROCS(runtime.GOMAXPROCS(0) + 1)
	status := 0
	var err error
	if j.Rank() == 0 {
		status = commandLine()
		err = j.broadcastCommand(command{Verb: quit})
	} else {
		// Launchers signal every rank. Rank 0 needs the others to write its checkpoint.
		signal.Ignore(os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
		if err = j.serve(); err != nil {
			err = fmt.Errorf("%s: %w", j.name(), err)
			j.reportFailure(err.Error(), abortTimeout)
		}
	}
	if err == nil {
		mainthread.Call(func() { err = j.world.Finish() })
	}
	if err == nil {
		return status
	}
	if status == 0 {
		_, _ = fmt.Fprintln(stderr, "lotka:", err)
	}
	time.Sleep(abortDelay)
	status = cmp.Or(status, 1)
	j.world.Abort(status)
	return status
}

func (j *job) name() string {
	host, err := os.Hostname()
	if err != nil {
		return fmt.Sprintf("rank %d", j.Rank())
	}
	return fmt.Sprintf("rank %d on %s", j.Rank(), host)
}
