package fields

import (
	"sync/atomic"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/scheme/stencil"
)

// step advances the slab, and reports whether its values are still finite.
func (e *engine) step() (finite bool, err error) {
	before, after := e.grid(e.fields(e.raised)), e.fields(!e.raised)
	if e.hasRim() {
		finite, err = e.stepWithRim(before, after)
	} else {
		finite = e.pass(before, after, stencil.Move{Count: e.Slices})
	}
	e.raised = !e.raised
	e.Step++
	return finite, err
}

// stepWithRim does the interior while the halos are on their way, and then the edges.
func (e *engine) stepWithRim(before grid, after [2][]byte) (bool, error) {
	rim := e.Rim()
	e.fillRim(before, rim.Gather)
	var edges, halos [2][2][]byte
	for field, values := range e.rim.fields {
		for side := range rim.Edges {
			edges[field][side] = e.slices(values, rim.Edges[side], rim.Reach)
			halos[field][side] = e.slices(values, rim.Halos[side], rim.Reach)
		}
	}
	wait := e.Exchange(edges, halos)

	finite := true
	interior := max(0, e.Slices-2*rim.Reach)
	blocks := ceilDiv(interior, e.block)
	for i := range blocks {
		if !e.raised {
			i = blocks - 1 - i // The end towards which the slab moves goes first.
		}
		first, end := lattice.Split(interior, i, blocks)
		finite = e.pass(before, after, stencil.Move{From: rim.Reach + first, To: rim.Reach + first, Count: end - first}) && finite
	}

	if err := wait(); err != nil {
		return false, err
	}
	e.fillRim(e.rim, rim.Patch)
	for _, move := range rim.Scatter {
		finite = e.pass(e.rim, after, move) && finite
	}
	return finite, nil
}

func (e *engine) fillRim(from grid, moves []stencil.Move) {
	if len(moves) == 0 {
		return
	}
	e.team.share(2*len(moves), func(_, job int) {
		move, field := moves[job/2], job%2
		copy(e.slices(e.rim.fields[field], move.To, move.Count), e.slices(from.fields[field], move.From, move.Count))
	})
}

// pass writes the next step of some slices of src to dst, and reports whether it is finite.
func (e *engine) pass(src grid, dst [2][]byte, move stencil.Move) bool {
	whole := box{end: src.sides}
	whole.first[e.lastAxis()], whole.end[e.lastAxis()] = move.From, move.From+move.Count
	columns, rows := ceilDiv(whole.side(0), e.tile[0]), ceilDiv(whole.side(1), e.tile[1])
	layers := e.layers(columns*rows, whole.side(2))
	var broken atomic.Bool
	e.team.share(columns*rows*layers, func(worker, job int) {
		t := task{src: src, dst: dst, offset: (move.To - move.From) * e.SliceBytes()}
		t.first[0] = whole.first[0] + job%columns*e.tile[0]
		t.end[0] = min(t.first[0]+e.tile[0], whole.end[0])
		t.first[1], t.end[1] = lattice.Split(whole.side(1), job/columns%rows, rows)
		first, end := lattice.Split(whole.side(2), job/columns/rows, layers)
		t.first[2], t.end[2] = whole.first[2]+first, whole.first[2]+end
		if !e.windows[worker].advance(t) {
			broken.Store(true)
		}
	})
	return !broken.Load()
}

// layers returns the number of pieces along z with which the workers finish soonest. More pieces
// share out more evenly, but each repeats some work at its ends.
func (e *engine) layers(tiles, depth int) int {
	time := func(layers int) int { return ceilDiv(tiles*layers, e.workers) * (ceilDiv(depth, layers) + e.Reach()) }
	best := 1
	for layers := 2; layers <= min(depth, e.workers); layers++ {
		if time(layers) < time(best) {
			best = layers
		}
	}
	return best
}
