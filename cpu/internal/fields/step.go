package fields

import (
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/scheme/stencil"
)

// step advances the slab, and notes any fault of the state from which it went.
func (e *engine) step() (err error) {
	if e.World.Forced() {
		e.numbers.set(e.Step)
	}
	before, after := e.storage, e.fields(!e.atEnd)
	before.fields = e.fields(e.atEnd)
	if e.hasBoundary() {
		err = e.stepWithBoundary(before, after)
	} else {
		e.pass(before, after, stencil.Move{Count: e.Slices})
	}
	for _, w := range e.workers {
		if w.fault.Cause != model.NoFault {
			e.Fault.Merge(&w.fault)
			w.fault = model.Fault{}
		}
	}
	e.atEnd = !e.atEnd
	e.Step++
	return err
}

// stepWithBoundary does the interior while the halos are on their way, and then the edges.
func (e *engine) stepWithBoundary(before grid, after layers) error {
	boundary := e.Boundary()
	e.fillBoundary(before, boundary.Gather)
	edges, halos := make([][2][]byte, e.Fields()), make([][2][]byte, e.Fields())
	for field := range edges {
		values := e.boundary.fields.layer(field)
		for side := range boundary.Edges {
			edges[field][side] = e.slices(values, boundary.Edges[side], boundary.HaloWidth)
			halos[field][side] = e.slices(values, boundary.Halos[side], boundary.HaloWidth)
		}
	}
	wait := e.Exchange(edges, halos)

	interior := max(0, e.Slices-2*boundary.HaloWidth)
	blocks := ceilDiv(interior, e.block)
	for i := range blocks {
		if !e.atEnd {
			i = blocks - 1 - i // The end towards which the slab moves goes first.
		}
		first, end := lattice.Split(interior, i, blocks)
		e.pass(before, after, stencil.Move{From: boundary.HaloWidth + first, To: boundary.HaloWidth + first, Count: end - first})
	}

	if err := wait(); err != nil {
		return err
	}
	e.fillBoundary(e.boundary, boundary.Patch)
	for _, move := range boundary.Scatter {
		e.pass(e.boundary, after, move)
	}
	return nil
}

func (e *engine) fillBoundary(from grid, moves []stencil.Move) {
	if len(moves) == 0 {
		return
	}
	e.pool.Run(e.Fields()*len(moves), func(_, job int) {
		move, field := moves[job/e.Fields()], job%e.Fields()
		copy(e.slices(e.boundary.fields.layer(field), move.To, move.Count), e.slices(from.fields.layer(field), move.From, move.Count))
	})
}

// pass writes the next step of some slices of src to dst.
func (e *engine) pass(src grid, dst layers, move stencil.Move) {
	whole := box{end: src.sides}
	whole.first[e.lastAxis()], whole.end[e.lastAxis()] = move.From, move.From+move.Count
	columns, rows := ceilDiv(whole.side(0), e.tile[0]), ceilDiv(whole.side(1), e.tile[1])
	zParts := e.zParts(columns*rows, whole.side(2))
	e.pool.Run(columns*rows*zParts, func(thread, job int) {
		t := task{src: src, dst: dst, offset: (move.To - move.From) * e.SliceBytes()}
		t.first[0] = whole.first[0] + job%columns*e.tile[0]
		t.end[0] = min(t.first[0]+e.tile[0], whole.end[0])
		t.first[1], t.end[1] = lattice.Split(whole.side(1), job/columns%rows, rows)
		first, end := lattice.Split(whole.side(2), job/columns/rows, zParts)
		t.first[2], t.end[2] = whole.first[2]+first, whole.first[2]+end
		e.workers[thread].advance(t)
	})
}

// zParts returns the number of parts along z with which the threads finish soonest. More parts
// share out more evenly, but each repeats some work at its ends.
func (e *engine) zParts(tiles, depth int) int {
	time := func(parts int) int {
		return ceilDiv(tiles*parts, e.threads) * (ceilDiv(depth, parts) + e.HaloWidth())
	}
	best := 1
	for parts := 2; parts <= min(depth, e.threads); parts++ {
		if time(parts) < time(best) {
			best = parts
		}
	}
	return best
}
