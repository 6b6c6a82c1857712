//go:build mpi

package cluster

// engine is the whole lattice as rank 0 sees it: a lattice.Engine and a backend.Resetter. After any
// failure all its methods fail, so nothing can be saved from ranks that are out of step.
type engine struct{ *slabs }

// everywhere has the followers obey an order while rank 0 does its own part.
func (e engine) everywhere(o order, here func() error) error {
	if err := e.job.command(o); err != nil {
		return err
	}
	return e.job.together(here())
}

// together ends an order that all ranks carry out, with this rank's outcome.
func (j *job) together(outcome error) error {
	if outcome != nil {
		return j.fail(outcome)
	}
	return j.meet()
}

func (e engine) Reset(densities map[string]float64, seed uint64) error {
	return e.everywhere(order{Verb: reset, Densities: densities, Seed: seed}, func() error { return e.plan.Reset(e.local, densities, seed) })
}

func (e engine) Begin(seed uint64, step int64) error {
	return e.everywhere(order{Verb: begin, Seed: seed, Steps: step}, func() error { return e.local.Begin(seed, step) })
}

func (e engine) Measure(row []float64) error {
	return e.everywhere(order{Verb: measure}, func() error { return e.local.Measure(row) })
}

func (e engine) Advance(steps int64, rows [][]float64) (filled int, err error) {
	measured := make([]bool, len(rows))
	for i, row := range rows {
		measured[i] = row != nil
	}
	err = e.everywhere(order{Verb: advance, Steps: steps, Measured: measured}, func() (err error) {
		filled, err = e.local.Advance(steps, rows)
		return err
	})
	return filled, err
}

func (e engine) Updates() float64 { return e.local.Updates() }

func (e engine) Read(first int, dst []byte) error { return e.inPieces(read, first, dst, e.gatherPiece) }

func (e engine) Write(first int, src []byte) error { return e.inPieces(write, first, src, e.dealPiece) }

// Close keeps the slabs after a failure, since MPI may still write to them until the job ends.
func (e engine) Close() error {
	if e.job.fail(nil) != nil {
		return nil
	}
	return e.everywhere(order{Verb: shut}, e.local.Close)
}
