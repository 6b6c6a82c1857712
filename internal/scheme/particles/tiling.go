package particles

import "github.com/lotka-sim/lotka/internal/core/lattice"

// TileSlots is the most sites in a tile: 64 in a line, 8×8 or 4×4×4.
const TileSlots = 64

// Tiling cuts a lattice of any size into tiles for Washenberger's model. Site (x, y, z) of a tile
// has slot x + (y + z<<Bits)<<Bits.
//
// An axis has one tile or an even number, and then each is at least two sites wide. So the tiles
// of one colour, together with the sites next to them, never overlap.
type Tiling struct {
	Dim  int
	Bits uint
	Axes [3]Axis
	// Closed edges leave the tiles as they are.
	Closed [3]bool
}

// Axis is a side cut into tiles, of which the first Wide have one site more than Width.
type Axis struct{ Side, Tiles, Width, Wide int }

// NewTiling returns the tiling of a shape.
func NewTiling(shape lattice.Shape, closed [3]bool) Tiling {
	t := Tiling{Dim: len(shape), Bits: uint(6 / len(shape)), Closed: closed}
	widest := 1 << t.Bits
	for axis, side := range shape.Sides() {
		tiles := (side + widest - 1) / widest
		if tiles > 1 {
			tiles += tiles % 2
		}
		t.Axes[axis] = Axis{side, tiles, side / tiles, side % tiles}
	}
	return t
}

// WidthOf returns the width of tile i.
func (a *Axis) WidthOf(i int) int {
	if i < a.Wide {
		return a.Width + 1
	}
	return a.Width
}

// Locate returns the tile that holds a position, and the position within it.
func (a *Axis) Locate(position int) (tile, within int) {
	if position < a.Wide*(a.Width+1) {
		return position / (a.Width + 1), position % (a.Width + 1)
	}
	return (position - a.Wide) / a.Width, (position - a.Wide) % a.Width
}

// Tiles returns the number of tiles.
func (t *Tiling) Tiles() int { return t.Axes[0].Tiles * t.Axes[1].Tiles * t.Axes[2].Tiles }

// TilePlanes returns the number of planes of tiles, which is the number of tiles along the last axis.
func (t *Tiling) TilePlanes() int { return t.Axes[t.Dim-1].Tiles }

// Index numbers the tiles, x first.
func (t *Tiling) Index(at *[3]int) int { return at[0] + t.Axes[0].Tiles*(at[1]+t.Axes[1].Tiles*at[2]) }

// Visits returns the number of visits in a step.
func (t *Tiling) Visits() int { return 2<<t.Dim - 1 }

// Visit returns the colour of visit v of a step, whose bit i is the parity of its tiles along axis
// i, and its length in units of dt. The sweep and its mirror image share the visit in the middle.
func (t *Tiling) Visit(v int) (colour, length int) {
	if middle := t.Visits() / 2; v != middle {
		return min(v, 2*middle-v), 1
	}
	return v, 2
}

// Spans cuts count values of the array, from index first on, into spans that lie in successive slots
// of one tile. Species is 0 for prey and 1 for predators, and done counts the values before the span.
func (t *Tiling) Spans(first, count int, use func(tile, species, slot, done, length int)) {
	x, y, z := &t.Axes[0], &t.Axes[1], &t.Axes[2]
	for done := 0; done < count; {
		var at, within [3]int
		line := (first + done) / x.Side
		at[0], within[0] = x.Locate((first + done) % x.Side)
		at[1], within[1] = y.Locate(line % y.Side)
		at[2], within[2] = z.Locate(line / y.Side % z.Side)
		species, lineSlot := line/y.Side/z.Side, (within[1]+within[2]<<t.Bits)<<t.Bits
		for ; at[0] < x.Tiles && done < count; at[0], within[0] = at[0]+1, 0 {
			length := min(x.WidthOf(at[0])-within[0], count-done)
			use(t.Index(&at), species, lineSlot+within[0], done, length)
			done += length
		}
	}
}
