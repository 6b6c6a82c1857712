package backend

import (
	"bytes"
	"sync/atomic"
	"time"

	"github.com/lotka-sim/lotka/internal/core/lattice"
)

// parking holds the states of replicas that take turns on a few engines.
type parking struct {
	*lattice.Dense
	replicas []parked
	step     int64
	// moving sums the nanoseconds spent in moving states, and overhead is what that added to the last call.
	moving   atomic.Int64
	overhead time.Duration
}

// parked is what an engine knew of a replica besides its array.
type parked struct {
	// hidden is nil for the defaults that Begin chooses.
	hidden  []byte
	updates float64
	warning string
}

func newParking(array lattice.Array) *parking {
	return &parking{Dense: lattice.NewDense(array), replicas: make([]parked, array.Replicas)}
}

func (p *parking) begin(step int64) {
	p.step = step
	clear(p.replicas)
}

func (p *parking) advanced(steps int64, workers int) {
	p.step, p.overhead = p.step+steps, time.Duration(p.moving.Swap(0)/int64(workers))
}

// takeTurn hands on an engine for replica i.
func (p *parking) takeTurn(engine lattice.Engine, i int, seed uint64, t turn, use func(int, lattice.Engine) error) error {
	state, began := p.Data[i*p.One().Bytes():][:p.One().Bytes()], time.Now()
	if t.load {
		if err := p.load(engine, state, &p.replicas[i], seed); err != nil {
			return err
		}
	}
	loading := time.Since(began)
	if err := use(i, engine); err != nil || !t.park {
		return err
	}
	began = time.Now()
	err := p.replicas[i].keep(engine, state)
	if t.load {
		p.moving.Add(int64(loading + time.Since(began)))
	}
	return err
}

func (p *parking) load(engine lattice.Engine, state []byte, replica *parked, seed uint64) error {
	if err := engine.Write(0, state); err != nil {
		return err
	}
	if err := engine.Begin(seed, p.step); err != nil || replica.hidden == nil {
		return err
	}
	return engine.(lattice.HiddenState).LoadHidden(bytes.NewReader(replica.hidden))
}

func (r *parked) keep(engine lattice.Engine, state []byte) error {
	if r.updates += engine.Updates(); r.warning == "" {
		r.warning = lattice.WarningOf(engine)
	}
	if err := engine.Read(0, state); err != nil {
		return err
	}
	keeper, hides := engine.(lattice.HiddenState)
	if !hides {
		return nil
	}
	hidden := bytes.NewBuffer(r.hidden[:0])
	err := keeper.SaveHidden(hidden)
	r.hidden = hidden.Bytes()
	return err
}

// Overhead returns the time that a call of Advance takes besides its steps, if that is much.
func Overhead(engine lattice.Engine) time.Duration {
	if e, ok := engine.(interface{ overhead() time.Duration }); ok {
		return e.overhead()
	}
	return 0
}

func (e *oneByOne) overhead() time.Duration {
	if e.parking == nil {
		return 0
	}
	return e.parking.overhead
}
