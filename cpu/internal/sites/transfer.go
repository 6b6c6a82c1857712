package sites

import (
	"sync"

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
	const fewestSites = 1 << 18
	if len(dst) < fewestSites {
		e.scheme.Unpack(e.sheets(), first, dst)
		return nil
	}
	var group sync.WaitGroup
	readers := min(e.threads, 1+len(dst)/fewestSites)
	for i := range readers {
		from, to := lattice.Split(len(dst), i, readers)
		group.Go(func() { e.scheme.Unpack(e.sheets(), first+from, dst[from:to]) })
	}
	group.Wait()
	return nil
}

func (e *engine) Write(first int, src []byte) error {
	e.scheme.Pack(e.sheets(), first, src)
	return nil
}

func (e *engine) Holds(first, count int) bool { return e.scheme.Holds(e.first, e.end, first, count) }
