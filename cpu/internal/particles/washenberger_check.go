package particles

import (
	"bytes"
	"errors"

	"github.com/lotka-sim/lotka/internal/core/landscape"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	scheme "github.com/lotka-sim/lotka/internal/scheme/particles"
)

var errKernelsDiffer = errors.New("the vector kernels and plain Go disagree on this processor; use --simd none, and report this")

// checkLanes takes one step of a small lattice, with the vector kernels and with their plain twin.
// It guards against a processor, or an emulator, on which the two differ.
func checkLanes(params *scheme.WashenbergerParams, hasKinds bool) error {
	const spacing = 7 // of the cells that have particles
	var (
		states  [2][]byte
		tallies [2]scheme.Tally
		kinds   []byte
	)
	tiling := scheme.NewTiling(lattice.Cube(2, 48), [3]bool{})
	if hasKinds {
		kinds = make([]byte, tiling.Tiles()*scheme.TileSlots)
		for i := range kinds {
			// Neither cell of a slot outside gets particles.
			if kinds[i] = byte(i % len(params.Rates)); (i/scheme.TileSlots*tileCells+i%scheme.TileSlots)%spacing == 3 {
				kinds[i] = landscape.Outside
			}
		}
	}
	for i, options := range []Options{{AVX2: true}, {plain: true}} {
		w, err := newWashenberger(params, tiling, kinds, options)
		if err != nil {
			return err
		}
		for cell := 0; cell < len(w.low); cell += spacing {
			w.low[cell] = byte(1 + cell%3)
		}
		_, err = w.Run(0x243f6a88_85a308d3, 1, tallies[i:i+1])
		states[i] = bytes.Clone(w.low)
		if err := errors.Join(err, w.Close()); err != nil {
			return err
		}
	}
	if !bytes.Equal(states[0], states[1]) || tallies[0] != tallies[1] {
		return errKernelsDiffer
	}
	return nil
}
