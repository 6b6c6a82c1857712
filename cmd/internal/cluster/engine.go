//go:build mpi

package cluster

import (
	"errors"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/section"
	"github.com/lotka-sim/lotka/internal/opengl"
)

// engine is the whole lattice as rank 0 sees it: a lattice.Engine, a backend.Resetter and a folder.Ranks. After any
// failure but that of a start, of a file or of the equations all its methods fail, so nothing can be saved from ranks that are out of step.
type engine struct{ *slabs }

// onAllRanks has the other ranks execute a command while rank 0 does its own part.
func (e engine) onAllRanks(c command, local func() error) error {
	if err := e.job.broadcastCommand(c); err != nil {
		return err
	}
	return e.job.endCommand(local())
}

// endCommand ends a command that all ranks execute: with a barrier, or with this rank's error.
// They find a fault of the fields together, and so are still in step after it.
func (j *job) endCommand(err error) error {
	if err != nil && !errors.As(err, new(model.FaultError)) {
		return j.fail(err)
	}
	if broken := j.barrier(); broken != nil || j.Rank() != 0 {
		return broken
	}
	return err
}

// startAllRanks is onAllRanks for the commands that give the engine a state.
func (e engine) startAllRanks(c command) error {
	if err := e.job.broadcastCommand(c); err != nil {
		return err
	}
	return e.execute(c)
}

func (e engine) Reset(densities map[string]float64, seed uint64) error {
	return e.startAllRanks(command{Verb: reset, Densities: densities, Seed: seed})
}

func (e engine) Begin(seed uint64, step int64) error {
	return e.startAllRanks(command{Verb: begin, Seed: seed, Steps: step})
}

func (e engine) Measure(row []float64) error {
	return e.onAllRanks(command{Verb: measure}, func() error { return e.local.Measure(row) })
}

func (e engine) Advance(steps int64, rows [][]float64) (filled int, err error) {
	measured := make([]bool, len(rows))
	for i, row := range rows {
		measured[i] = row != nil
	}
	err = e.onAllRanks(command{Verb: advance, Steps: steps, Measured: measured}, func() (err error) {
		filled, err = e.local.Advance(steps, rows)
		return err
	})
	return filled, err
}

func (e engine) Updates() float64 { return e.local.Updates() }

// Warning implements lattice.Warner. All ranks have the same.
func (e engine) Warning() string { return lattice.WarningOf(e.local) }

func (e engine) Read(first int, dst []byte) error { return e.inPieces(read, first, dst, e.gatherPiece) }

func (e engine) Write(first int, src []byte) error {
	return e.inPieces(write, first, src, e.scatterPiece)
}

// Pick implements section.Picker, so that a picture takes only its own sites from the ranks.
func (e engine) Pick(grid section.Grid) ([]float32, error) {
	if err := e.job.broadcastCommand(command{Verb: pick, Grid: &grid}); err != nil {
		return nil, err
	}
	return e.pick(grid)
}

// pick adds up the ranks' values as whole numbers: each has zeros for those of the others.
func (s *slabs) pick(grid section.Grid) ([]float32, error) {
	values, err := grid.Read(s.plan.Array().One(), s.local)
	if err != nil {
		return nil, s.job.fail(err)
	}
	words := make([]uint64, (len(values)+1)/2)
	sums := memory.View[float32](words)[:len(values)]
	copy(sums, values)
	return sums, s.job.Sum(words)
}

// Close keeps the slabs after a failure, since MPI may still write to them until the job ends.
func (e engine) Close() error {
	if e.job.fail(nil) != nil {
		return nil
	}
	return e.onAllRanks(command{Verb: closeEngine}, e.local.Close)
}

// gpuEngine is an engine that is also a backend.Dispatcher and a backend.Counter.
type gpuEngine struct{ engine }

// Dispatch gives that of the first rank with slabs. Each rank times its own card.
func (e gpuEngine) Dispatch() (backend.Dispatch, string) { return e.way.Chosen, e.way.Reason }

// Work adds up that of all ranks. After a failure, which the next call reports, it is zero.
func (e gpuEngine) Work() opengl.Work {
	if e.job.broadcastCommand(command{Verb: countWork}) != nil {
		return opengl.Work{}
	}
	work, _ := e.sumWork()
	return work
}

func (s *slabs) sumWork() (work opengl.Work, err error) {
	if counter, ok := s.local.(backend.Counter); ok {
		work = counter.Work()
	}
	sums := []uint64{uint64(work.Dispatches), uint64(work.Groups), uint64(work.Reads), uint64(work.Bytes)}
	if err := s.job.Sum(sums); err != nil {
		return opengl.Work{}, err
	}
	return opengl.Work{Dispatches: int64(sums[0]), Groups: int64(sums[1]), Reads: int64(sums[2]), Bytes: int64(sums[3])}, nil
}
