package backend

import (
	"iter"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/opengl"
)

// shared is the engine of a rank that has some of an ensemble's bundles. Ranks exchange only their rows.
type shared struct {
	plan *Plan
	// held holds the places of this rank's replicas in the ensemble. If there are none, local is nil.
	held  lattice.Span
	local lattice.Engine
}

func prepareShared(b Backend, p *Plan) (bytes int, _ Opener, err error) {
	all, bundles := p.Replicas, p.Replicas.InUnitsOf(p.Bundle)
	// The first ranks get the most, so that rank 0 always has an engine to describe.
	first, end := lattice.Split(bundles.Len(), p.Ring.Size()-1-p.Ring.Rank(), p.Ring.Size())
	own := lattice.Span{First: max(all.First, (bundles.End-end)*p.Bundle), End: min(all.End, (bundles.End-first)*p.Bundle)}
	if first == end {
		return 0, func() (lattice.Engine, error) { return &shared{plan: p}, nil }, nil
	}
	r := p.Request
	r.Ring, r.Replicas.Span = nil, own
	bytes, open, err := b.prepare(r)
	return bytes, func() (lattice.Engine, error) {
		local, err := open()
		return &shared{plan: p, held: lattice.Span{First: own.First - all.First, End: own.End - all.First}, local: local}, err
	}, err
}

// values returns this rank's part of the array.
func (e *shared) values() lattice.Span {
	each := e.plan.Array().One().Len()
	return lattice.Span{First: e.held.First * each, End: e.held.End * each}
}

// ownPart hands on this rank's part of a piece, whose values are bytes.
func (e *shared) ownPart(first int, piece []byte, move func(lattice.Engine, int, []byte) error) error {
	own := e.values()
	if from, to := max(first, own.First), min(first+len(piece), own.End); from < to {
		return move(e.local, from-own.First, piece[from-first:to-first])
	}
	return nil
}

func (e *shared) Read(first int, dst []byte) error {
	clear(dst)
	return e.ownPart(first, dst, lattice.Engine.Read)
}

func (e *shared) Write(first int, src []byte) error {
	return e.ownPart(first, src, lattice.Engine.Write)
}

func (e *shared) Holds(first, count int) bool {
	return max(first, e.values().First) < min(first+count, e.values().End)
}

func (e *shared) Held() iter.Seq[lattice.Span] {
	return func(yield func(lattice.Span) bool) {
		if e.local != nil {
			yield(e.values())
		}
	}
}

func (e *shared) Begin(seed uint64, step int64) error {
	if e.local == nil {
		return nil
	}
	return e.local.Begin(seed, step)
}

func (e *shared) Measure(row []float64) error {
	_, err := e.Advance(0, [][]float64{row})
	return err
}

func (e *shared) Advance(steps int64, rows [][]float64) (int, error) {
	length, columns := len(e.plan.NewRow()), len(e.plan.Model.Rules.Columns())
	all, own := make([]float64, len(rows)*length), make([][]float64, len(rows))
	for i, row := range rows {
		if row != nil {
			own[i] = all[i*length:][e.held.First*columns : e.held.End*columns]
		}
	}
	if e.local != nil {
		if _, err := e.local.Advance(steps, own); err != nil {
			return 0, err
		}
	}
	// Each value is zero on all ranks but one, so the sum of the bits is that value.
	if err := e.plan.Ring.Sum(memory.View[uint64](all)); err != nil {
		return 0, err
	}
	for i, row := range rows {
		copy(row, all[i*length:])
	}
	return len(rows), nil
}

// Updates is right on the ranks that hold replicas, which all take the same number of attempts.
func (e *shared) Updates() float64 {
	if e.local == nil {
		return 0
	}
	return e.local.Updates() / float64(e.held.Len()) * float64(e.plan.Replicas.Len())
}

func (e *shared) Dispatch() (Dispatch, string) { return DispatchOf(e.local) }

func (e *shared) Work() (work opengl.Work) {
	if counter, ok := e.local.(Counter); ok {
		work = counter.Work()
	}
	return work
}

func (e *shared) Close() error {
	if e.local == nil {
		return nil
	}
	return e.local.Close()
}
