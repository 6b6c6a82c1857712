package sites

import (
	"iter"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/scheme/checkerboard"
)

func (e *engine) sheets() checkerboard.Sheets {
	words, size := memory.View[uint32](e.block.Bytes), e.scheme.SheetWords()
	return func(sheet int) []uint32 {
		if sheet < 2*e.first || sheet >= 2*e.end {
			return nil
		}
		return words[(sheet-2*e.first)*size:][:size]
	}
}

func (e *engine) Read(first int, dst []byte) error {
	return e.scheme.Read(e.unpack, lattice.Span{First: e.first, End: e.end}, first, dst)
}

func (e *engine) unpack(first int, dst []byte) error {
	e.share(len(dst), func(i, n int) { e.scheme.UnpackPart(e.sheets(), first, dst, i, n) })
	return nil
}

func (e *engine) Write(first int, src []byte) error { return e.scheme.Write(e.pack, first, src) }

func (e *engine) pack(first int, src []byte) error {
	e.tally = nil
	e.share(len(src), func(i, n int) { e.scheme.PackPart(e.sheets(), first, src, i, n) })
	return nil
}

// share runs the parts of a transfer on as many threads as its sites pay for.
func (e *engine) share(sites int, part func(i, n int)) {
	const fewestSites = 1 << 18
	parts := max(1, min(e.threads, sites/fewestSites))
	e.pool.Run(parts, func(_, i int) { part(i, parts) })
}

// touchSlabs has each thread take the page faults of its own slabs. Transfers go through the lattice in
// order, so there all threads would wait for the same page.
func (e *engine) touchSlabs() {
	e.pool.Run(len(e.workers), func(_, i int) { memory.Touch(e.workers[i].words) })
}

func (e *engine) Holds(first, count int) bool { return e.scheme.Holds(e.first, e.end, first, count) }

func (e *engine) Held() iter.Seq[lattice.Span] { return e.scheme.Held(e.first, e.end) }
