//go:build mpi

package cluster

import "github.com/lotka-sim/lotka/internal/core/lattice"

// engine is the whole lattice as rank 0 sees it: a lattice.Engine and a backend.Resetter. After any
// failure all its methods fail, so nothing can be saved from ranks that are out of step.
type engine struct{ *slabs }

// onAllRanks has the other ranks execute a command while rank 0 does its own part.
func (e engine) onAllRanks(c command, local func() error) error {
	if err := e.job.broadcastCommand(c); err != nil {
		return err
	}
	return e.job.endCommand(local())
}

// endCommand ends a command that all ranks execute: with a barrier, or with this rank's error.
func (j *job) endCommand(err error) error {
	if err != nil {
		return j.fail(err)
	}
	return j.barrier()
}

func (e engine) Reset(densities map[string]float64, seed uint64) error {
	return e.onAllRanks(command{Verb: reset, Densities: densities, Seed: seed}, func() error { return e.plan.Reset(e.local, densities, seed) })
}

func (e engine) Begin(seed uint64, step int64) error {
	return e.onAllRanks(command{Verb: begin, Seed: seed, Steps: step}, func() error { return e.local.Begin(seed, step) })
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
func (e engine) Warning() string {
	if warner, ok := e.local.(lattice.Warner); ok {
		return warner.Warning()
	}
	return ""
}

func (e engine) Read(first int, dst []byte) error { return e.inPieces(read, first, dst, e.gatherPiece) }

func (e engine) Write(first int, src []byte) error {
	return e.inPieces(write, first, src, e.scatterPiece)
}

// Close keeps the slabs after a failure, since MPI may still write to them until the job ends.
func (e engine) Close() error {
	if e.job.fail(nil) != nil {
		return nil
	}
	return e.onAllRanks(command{Verb: closeEngine}, e.local.Close)
}
