package sites

import (
	"bytes"
	"slices"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/lattice/ringtest"
	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/opengl/opengltest"
	"github.com/lotka-sim/lotka/internal/scheme/checkerboard/tiletest"
)

// inChunks returns an engine with a random state to write, and a chunk for each of its 12 slabs.
func inChunks(t *testing.T, lanesAlongY, shortLanes int, ring lattice.Ring) (*engine, []byte) {
	t.Helper()
	trial := tiletest.NewTrial(t, decay(3), lattice.Shape{24, 48*lanesAlongY - 4*shortLanes}, model.DefaultDt)
	trial.Fold(3, lanesAlongY)
	return openEngine(t, trial.Scheme, opengltest.Info(t).WithBlockLimit(8*trial.SheetWords()), ring), trial.Start
}

func readAll(e *engine, src lattice.Source) []byte {
	return must(e.scheme.Rules.Array(e.scheme.Shape, model.Numerics{}).ReadAll(src)).Data
}

func TestAFrozenCopyKeepsWhatReadGave(t *testing.T) {
	for _, ring := range []lattice.Ring{nil, ringtest.Alone(1, 3)} {
		e, state := inChunks(t, 2, 1, ring)
		must(0, e.Write(0, state))
		frozen := must(e.Freeze(memory.View[byte](make([]uint32, e.FrozenBytes()/4))))
		want := readAll(e, e)
		must(0, e.Reset(nil, 1))
		if ring == nil && !bytes.Equal(want, state) || !bytes.Equal(readAll(e, frozen), want) || !bytes.Equal(readAll(e, frozen), want) {
			t.Errorf("on the ring %v, the copy differs", ring)
		}
	}
}

func TestWritingDownloadsOnlyWhatEarlierPassesWrote(t *testing.T) {
	for lanes, want := range map[int]int64{1: 0, 3: 12 + 11, mostPasses + 1: 0} {
		e, state := inChunks(t, lanes, bit(lanes > 1), nil)
		for range 2 {
			must(0, e.Reset(nil, 1))
			before, first := e.Work(), 0
			for piece := range slices.Chunk(state, 37) {
				must(0, e.Write(first, piece))
				first += len(piece)
			}
			must(0, e.Begin(1, 0))
			if reads := e.Work().Since(before).Reads; reads != want || !bytes.Equal(readAll(e, e), state) {
				t.Errorf("%d lanes: %d downloads, want %d; or the state differs", lanes, reads, want)
			}
		}
	}
}

func TestAPageThatWasReadAheadIsNeverStale(t *testing.T) {
	e, state := inChunks(t, 1, 0, nil)
	const slabSites = 4 * 24
	got := make([]byte, slabSites)
	for name, change := range map[string]func() error{
		"a start": func() error { return e.Reset(nil, 2) },
		"a write": func() error { return e.Write(0, state) },
		"steps":   func() error { _, err := e.Advance(3, [][]float64{nil}); return err },
	} {
		must(0, e.Reset(nil, 1))
		must(0, e.Read(0, got))
		must(0, change())
		if must(0, e.Read(slabSites, got)); !bytes.Equal(got, readAll(e, e)[slabSites:][:slabSites]) {
			t.Errorf("after %s, the second slab is the old one", name)
		}
	}
}
