package checkerboard

import (
	"math/bits"

	"github.com/lotka-sim/lotka/internal/scheme/circuit"
)

// Address says where a site lies. Its bit is number Lane%32 of the sheet's word
//
//	Block*BlockWords() + WordOf(Lane, Site) + plane*PlaneWords
//
// docs/method.md works through an example.
type Address struct {
	Sheet int
	// Block is the number in that sheet of the first group's block.
	Block int
	// Site is the site's corner of the block, with a bit for each axis.
	Site int
	Lane int
}

// Locate returns the address of the site at x, y and z. Each field is a sum over the three.
func (l *Layout) Locate(coordinates [3]int) Address {
	var a Address
	// A block is two sites wide, so each position has two: its halves.
	var halves [3]int
	for axis, positions := range l.Positions {
		lane, inLane := coordinates[axis]/(CellSide*positions), coordinates[axis]%(CellSide*positions)
		a.Lane += lane * l.laneStride(axis)
		a.Site += inLane % 2 << axis
		halves[axis] = inLane / 2
	}
	last := l.Dim() - 1
	a.Sheet, halves[last] = halves[last], 0
	a.Block = l.block(halves[0], halves[1])
	return a
}

// block returns the number in its sheet of the first group's block, given its halves along x and y.
func (l *Layout) block(x, y int) int { return ((2*y+x%2)*l.Columns() + x/2) * l.Groups }

// WordOf returns the word that holds a lane of a site in plane 0, counted from the first group's block.
func (l *Layout) WordOf(lane, site int) int {
	siteWords := l.Parts() * circuit.VectorWords
	// Dividing by that power of two would slow packing down.
	group, word := lane>>5>>bits.TrailingZeros(uint(siteWords)), lane>>5&(siteWords-1)
	return group*l.BlockWords() + site*siteWords + word
}
