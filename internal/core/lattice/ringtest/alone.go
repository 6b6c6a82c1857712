package ringtest

import "github.com/lotka-sim/lotka/internal/core/lattice"

// Alone returns one rank of a ring whose others do not exist, so that a test can hold a small part of
// a huge lattice. It cannot send, receive or sum.
func Alone(index, size int) lattice.Ring { return alone{index: index, size: size} }

type alone struct {
	lattice.Ring
	index, size int
}

func (a alone) Rank() int { return a.index }
func (a alone) Size() int { return a.size }
