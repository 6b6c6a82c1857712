package fields

import (
	"bytes"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/lattice/ringtest"
)

func TestAFrozenCopyKeepsWhatReadGave(t *testing.T) {
	for precision, ring := range map[int]lattice.Ring{32: nil, 64: ringtest.Alone(1, 3)} {
		e := openStill(t, lattice.Shape{37, 301}, precision, 1<<14, ring)
		must(0, e.Reset(nil, 1))
		frozen, want := must(e.Freeze(make([]byte, e.FrozenBytes()))), must(e.Array.ReadAll(e)).Data
		must(0, e.Reset(nil, 2))
		const skipped = 5001
		got := bytes.Repeat([]byte{1}, len(want)-skipped*precision/8)
		if must(0, frozen.Read(skipped, got)); !bytes.HasSuffix(want, got) {
			t.Errorf("in %d bits, the copy differs", precision)
		}
	}
}
