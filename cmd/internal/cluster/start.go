//go:build mpi

package cluster

import (
	"cmp"
	"errors"
	"runtime/debug"
	"sync/atomic"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
)

// Where auto has chosen gpu, the start is tentative: a rank that fails keeps in step with the others, so that all
// can go on with cpu. So is any start from densities and formulas.
// That works because nothing up to the first Begin waits for another rank's engine.

// ring is the lattice.Ring of a rank's engine. While it is muted the engine rehearses alone, on an empty lattice.
type ring struct {
	*comm
	muted atomic.Bool
}

func noWait() error { return nil }

func (r *ring) Send(to lattice.Side, data []byte) func() error {
	if r.muted.Load() {
		return noWait
	}
	return r.comm.Send(to, data)
}

func (r *ring) Receive(from lattice.Side, data []byte) func() error {
	if r.muted.Load() {
		clear(data)
		return noWait
	}
	return r.comm.Receive(from, data)
}

func (r *ring) Sum(values []uint64) error {
	if r.muted.Load() {
		return nil
	}
	return r.comm.Sum(values)
}

// way is a backend.Dispatcher's answer.
type way struct {
	Chosen backend.Dispatch
	Reason string
}

// openSlabs opens this rank's engine. All ranks call it together, and a plan that rehearses is tentative.
func (j *job) openSlabs(plan *backend.Plan) (*slabs, error) {
	// Every rank of a node pays for the garbage beside its slabs, and little of it is made.
	debug.SetGCPercent(10)
	j.ring.muted.Store(plan.Rehearse)
	local, err := j.openEngine(plan)
	j.ring.muted.Store(false)
	subdomain, ok := local.(lattice.Subdomain)
	if err == nil && !ok {
		err = errors.New("this engine cannot be split among ranks")
	}
	s := &slabs{job: j, plan: plan, local: local, subdomain: subdomain, tentative: plan.Rehearse}
	if err := s.endTentative(err); err != nil {
		if local != nil {
			_ = local.Close() // The failure says more.
		}
		return nil, err
	}
	// Rank 0 may have no slab, and then no way either.
	var mine way
	mine.Chosen, mine.Reason = backend.DispatchOf(local)
	ways, err := gather(j.comm, mine)
	s.way = cmp.Or(ways...)
	return s, err
}

// write keeps a failure of a tentative start until all ranks can hear of it.
func (s *slabs) write(first int, piece []byte) error {
	err := s.local.Write(first, piece)
	if s.tentative {
		s.unreported, err = cmp.Or(s.unreported, err), nil
	}
	return err
}

// endStart is endCommand for those that give the engine its first state.
func (s *slabs) endStart(err error) error {
	err = s.endTentative(cmp.Or(s.unreported, err))
	s.tentative, s.unreported = false, nil
	return err
}

// endTentative is endCommand, except that in a tentative start all ranks learn of a failure and can go on talking.
func (s *slabs) endTentative(err error) error {
	j := s.job
	if !s.tentative {
		return j.endCommand(err)
	}
	if err != nil {
		err = backend.Cause(err)
	}
	return j.agree(err)
}
