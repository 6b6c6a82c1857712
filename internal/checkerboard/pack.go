package checkerboard

import (
	"encoding/binary"

	"github.com/lotka-sim/lotka/internal/circuit"
)

// Sheets gives the bytes of a sheet, with little-endian words, or nil if another rank holds it.
// They must stay valid until a sheet of another slab is asked for.
type Sheets func(sheet int) []byte

// Unpack fills dst with the states of the sites from first on, and with zeros for missing sheets.
func (l Layout) Unpack(sheets Sheets, first int, dst []byte) {
	clear(dst)
	l.walk(sheets, first, dst, false)
}

// Pack sets the sites from first on, except in missing sheets.
func (l Layout) Pack(sheets Sheets, first int, src []byte) { l.walk(sheets, first, src, true) }

// Holds reports whether any of count sites from first on lies in the slabs from firstSlab up to endSlab.
func (l Layout) Holds(firstSlab, endSlab, first, count int) bool {
	slabSites := CellSide * l.Shape.Sites() / l.Shape[l.Dim()-1]
	from, to := first/slabSites, (first+count-1)/slabSites
	from, to = from%l.Slabs(), from%l.Slabs()+to-from
	return count > 0 && (from < endSlab && to >= firstSlab || to >= firstSlab+l.Slabs())
}

// walk cuts a range of sites into rectangles of whole cells of one line along x.
func (l Layout) walk(sheets Sheets, first int, states []byte, packing bool) {
	positions := l.Positions[0]
	for len(states) > 0 {
		x := first % l.Shape[0]
		cells := min(len(states), l.Shape[0]-x) / CellSide
		done := 0
		if skip := x % CellSide; skip != 0 || cells == 0 {
			done = l.partOfCell(sheets, first-skip, skip, states, packing)
		} else {
			r := rectangle{lane: x / CellSide / positions, lanes: 1, position: x / CellSide % positions}
			if r.positions = min(cells, positions-r.position); r.positions == positions {
				r.lanes = cells / positions
			}
			done = CellSide * r.lanes * r.positions
			l.line(first/l.Shape[0]).move(sheets, r, states[:done], packing)
		}
		first, states = first+done, states[done:]
	}
}

func (l Layout) partOfCell(sheets Sheets, first, skip int, states []byte, packing bool) int {
	var cell [CellSide]byte
	l.walk(sheets, first, cell[:], false)
	if !packing {
		return copy(states, cell[skip:])
	}
	done := copy(cell[skip:], states)
	l.walk(sheets, first, cell[:], true)
	return done
}

// rectangle is some positions of some lanes along x.
type rectangle struct{ lane, lanes, position, positions int }

// line is where the sites with one y and z lie.
type line struct {
	Layout
	firstLane, site, halfY, sheet int
}

func (l Layout) line(number int) line {
	place := line{Layout: l}
	for axis := 1; axis < l.Dim(); axis++ {
		coordinate, stretch := number%l.Shape[axis], CellSide*l.Positions[axis]
		number /= l.Shape[axis]
		place.firstLane += coordinate / stretch * l.laneStride(axis)
		place.site |= coordinate & 1 << axis
		place.halfY, place.sheet = place.sheet, coordinate%stretch/2
	}
	return place
}

// move packs or unpacks a rectangle. It takes the eight lanes of a byte and the four sites of a
// cell together, as one word for each plane.
func (l line) move(sheets Sheets, r rectangle, states []byte, packing bool) {
	const planeBytes = PlaneVectors * circuit.VectorBytes
	siteBytes, blockBytes, laneStride := l.Parts()*circuit.VectorBytes, 4*l.BlockWords(), CellSide*r.positions
	firstLane, endLane := l.firstLane+r.lane, l.firstLane+r.lane+r.lanes
	for i := range r.positions {
		low, high := l.halves(sheets, r.position+i)
		if low == nil {
			continue
		}
		for lane := firstLane; lane < endLane; lane += 8 - lane%8 {
			at := lane>>3/siteBytes*blockBytes + lane>>3&(siteBytes-1) + l.site*siteBytes
			from, to := lane%8, min(8, lane%8+endLane-lane)
			var bits [3]uint32
			for plane := range l.Planes {
				k := at + plane*planeBytes
				bits[plane] = uint32(low[k]) | uint32(low[k+siteBytes])<<8 | uint32(high[k])<<16 | uint32(high[k+siteBytes])<<24
			}
			cells := states[(lane-firstLane)*laneStride+CellSide*i:]
			if !packing {
				spread(cells, laneStride, bits, from, to)
				continue
			}
			bits = collect(cells, laneStride, bits, from, to)
			for plane := range l.Planes {
				k, b := at+plane*planeBytes, bits[plane]
				low[k], low[k+siteBytes], high[k], high[k+siteBytes] = byte(b), byte(b>>8), byte(b>>16), byte(b>>24)
			}
		}
	}
}

// halves returns the memory from the two blocks of a position on.
func (l *line) halves(sheets Sheets, position int) (low, high []byte) {
	if l.Dim() == 1 {
		return sheets(2 * position), sheets(2*position + 1)
	}
	sheet := sheets(l.sheet)
	if sheet == nil {
		return nil, nil
	}
	start := l.Block(2*position, l.halfY)
	return sheet[4*start*l.BlockWords():], sheet[4*(start+l.RowBlocks())*l.BlockWords():]
}

const eachByte = 0x01010101

func spread(cells []byte, stride int, bits [3]uint32, from, to int) {
	a, b, c := bits[0]>>from, bits[1]>>from, bits[2]>>from
	for i := range to - from {
		binary.LittleEndian.PutUint32(cells[i*stride:], a&eachByte|b&eachByte<<1|c&eachByte<<2)
		a, b, c = a>>1, b>>1, c>>1
	}
}

func collect(cells []byte, stride int, bits [3]uint32, from, to int) [3]uint32 {
	var a, b, c uint32
	for i := to - from - 1; i >= 0; i-- {
		cell := binary.LittleEndian.Uint32(cells[i*stride:])
		a, b, c = a<<1|cell&eachByte, b<<1|cell>>1&eachByte, c<<1|cell>>2&eachByte
	}
	replaced := uint32(1<<to-1<<from) * eachByte
	return [3]uint32{bits[0]&^replaced | a<<from, bits[1]&^replaced | b<<from, bits[2]&^replaced | c<<from}
}
