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
	// patience is how long a failed rank waits for rank 0 to close the run's files and end the job.
	patience = time.Minute
	// lastWords lets the launcher pass a message on before an abort cuts its pipes.
	lastWords = 200 * time.Millisecond
)

// job is this process's part in an MPI job.
type job struct {
	*link
	localRank backend.LocalRank
	// threads is this rank's share of the node's cores.
	threads    int
	openEngine Opener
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
	sweeps := &dispatcher{job: j}
	if j.Size() > 1 {
		program.Prepare, program.SweepWorkers = j.prepare, sweeps.workers()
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
	if launcher := mpi.Launched(os.Getenv); world.Size == 1 && launcher != "" {
		return nil, fmt.Errorf("started as one of several ranks (%s), but MPI sees only one; use the mpiexec of the MPI that lotka-mpi was built with, or the right srun --mpi", launcher)
	}
	j := &job{link: &link{world: world, open: map[*mpi.Request]bool{}}, openEngine: openEngine}
	return j, j.takeSeat()
}

// takeSeat finds out how many of the node's ranks may run on each core.
func (j *job) takeSeat() error {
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
	share := 0.0
	for core, count := range users {
		if mine.IsSet(core) {
			share += 1 / float64(count)
		}
	}
	// GOMAXPROCS is below the number of cores under a container's quota.
	const rounding = 1e-6
	j.threads = max(1, int(share*min(1, float64(runtime.GOMAXPROCS(0))/float64(mine.Count()))+rounding))
	return nil
}

// run calls lead on rank 0, follows its orders on the others, and returns this process's exit
// status. If a rank has failed, it ends the whole job instead.
func (j *job) run(stderr io.Writer, lead func() (status int)) int {
	// One more, so that transfers are moved on while every thread of the engine is at work.
	runtime.GOMAXPROCS(runtime.GOMAXPROCS(0) + 1)
	status := 0
	var err error
	if j.Rank() == 0 {
		status = lead()
		err = j.command(order{Verb: dismiss})
	} else {
		// Launchers signal every rank. Rank 0 needs the others to write its checkpoint.
		signal.Ignore(os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
		if err = j.follow(); err != nil {
			err = fmt.Errorf("%s: %w", j.name(), err)
			j.raiseAlarm(err.Error(), patience)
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
	time.Sleep(lastWords)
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
