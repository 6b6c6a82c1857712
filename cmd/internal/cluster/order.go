//go:build mpi

package cluster

import (
	"encoding/json"
	"fmt"

	"github.com/lotka-sim/lotka/internal/core/memory"
)

type verb int

const (
	dismiss verb = iota
	check
	open
	reset
	begin
	measure
	advance
	read
	write
	shut
	runTasks
)

// order is what rank 0 asks of all ranks. Each verb uses the fields named after its method's arguments.
type order struct {
	Verb      verb
	Request   *request           `json:",omitempty"`
	Densities map[string]float64 `json:",omitempty"`
	Seed      uint64             `json:",omitempty"`
	Steps     int64              `json:",omitempty"`
	// Measured says which rows of an advance are not nil.
	Measured     []bool `json:",omitempty"`
	First, Count int    `json:",omitempty"`
}

// command broadcasts an order from rank 0.
func (j *job) command(o order) error {
	text, err := json.Marshal(o)
	if err != nil {
		return j.fail(err)
	}
	if err := j.broadcast(memory.View[byte]([]uint64{uint64(len(text))})); err != nil {
		return err
	}
	return j.broadcast(text)
}

func (j *job) nextOrder() (o order, err error) {
	length := make([]uint64, 1)
	if err := j.broadcast(memory.View[byte](length)); err != nil {
		return o, err
	}
	text := make([]byte, length[0])
	if err := j.broadcast(text); err != nil {
		return o, err
	}
	err = json.Unmarshal(text, &o)
	return o, err
}

// follow carries out orders until it is dismissed.
func (j *job) follow() error {
	var part *slabs
	for {
		o, err := j.nextOrder()
		if err != nil || o.Verb == dismiss {
			return err
		}
		switch o.Verb {
		case check:
			err = j.post(0, j.verdictOn(o.Request))
		case open:
			part, err = j.openRequest(o.Request)
		case runTasks:
			err = j.runErrands()
		default:
			err = part.obey(o)
		}
		if err != nil {
			return err
		}
	}
}

// obey is a follower's side of the methods of engine.
func (s *slabs) obey(o order) error {
	switch o.Verb {
	case reset:
		return s.job.together(s.plan.Reset(s.local, o.Densities, o.Seed))
	case begin:
		return s.job.together(s.local.Begin(o.Seed, o.Steps))
	case measure:
		return s.job.together(s.local.Measure(s.rowsFor([]bool{true})[0]))
	case advance:
		_, err := s.local.Advance(o.Steps, s.rowsFor(o.Measured))
		return s.job.together(err)
	case read:
		return s.sendPiece(o.First, o.Count)
	case write:
		return s.takePiece(o.First, o.Count)
	case shut:
		return s.job.together(s.local.Close())
	default:
		return fmt.Errorf("unknown order %d: all ranks must run the same lotka-mpi", o.Verb)
	}
}

func (s *slabs) rowsFor(measured []bool) [][]float64 {
	rows, columns := make([][]float64, len(measured)), len(s.plan.Model.Rules.Columns())
	for i, wanted := range measured {
		if wanted {
			rows[i] = make([]float64, columns)
		}
	}
	return rows
}
