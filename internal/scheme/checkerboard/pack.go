package checkerboard

import (
	"encoding/binary"

	"github.com/lotka-sim/lotka/internal/scheme/circuit"
)

// Sheets gives the words of a sheet, or nil if another rank holds it.
// They must stay valid until a sheet of another slab is asked for.
type Sheets func(sheet int) []uint32

// Unpack fills dst with the states of the sites from first on, and with zeros for missing sheets.
func (l *Layout) Unpack(sheets Sheets, first int, dst []byte) {
	clear(dst)
	l.walk(sheets, first, dst, false)
}

// Pack sets the sites from first on, except in missing sheets.
func (l *Layout) Pack(sheets Sheets, first int, src []byte) { l.walk(sheets, first, src, true) }

// walk cuts a range of sites into rectangles of whole cells of one line along x.
func (l *Layout) walk(sheets Sheets, first int, states []byte, packing bool) {
	for len(states) > 0 {
		x := first % l.Shape[0]
		cells := min(len(states), l.Shape[0]-x) / CellSide
		done := 0
		if skip := x % CellSide; skip != 0 || cells == 0 {
			done = l.partOfCell(sheets, first-skip, skip, states, packing)
		} else {
			r, positions, lanes := rectangle{lanes: 1}, l.Positions[0], l.LongLanes(0)
			r.lane, r.position = l.LocateCell(0, x/CellSide)
			if r.positions = min(cells, positions-r.position); r.lane >= lanes {
				positions, lanes = positions-1, l.Lanes[0]
			}
			if r.positions == positions {
				r.lanes = min(cells/positions, lanes-r.lane)
			}
			done = CellSide * r.lanes * r.positions
			l.line(first/l.Shape[0]).move(sheets, r, states[:done], packing)
		}
		first, states = first+done, states[done:]
	}
}

func (l *Layout) partOfCell(sheets Sheets, first, skip int, states []byte, packing bool) int {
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

// line is the sites with one y and z, and the address of the first.
type line struct {
	*Layout
	Address
}

func (l *Layout) line(number int) line {
	height := l.Shape.Sides()[1]
	return line{l, l.Locate([3]int{0, number % height, number / height})}
}

// move packs or unpacks a rectangle, a word's lanes and a cell's four sites at a time.
func (l line) move(sheets Sheets, r rectangle, states []byte, packing bool) {
	siteWords, blockWords, laneStride := l.Parts()*circuit.VectorWords, l.BlockWords(), CellSide*r.positions
	firstLane, endLane := l.Lane+r.lane, l.Lane+r.lane+r.lanes
	var sheet, low, high []uint32
	if l.Dim() > 1 {
		if sheet = sheets(l.Sheet); sheet == nil {
			return
		}
		sheet = sheet[(l.Block+r.position)*blockWords:]
	}
	positionWords, halfWords := blockWords, l.Columns()*blockWords
	for i := range r.positions {
		if sheet != nil {
			low, high = sheet[i*positionWords:], sheet[i*positionWords+halfWords:]
		} else if low, high = sheets(2*(r.position+i)), sheets(2*(r.position+i)+1); low == nil {
			continue
		}
		for lane := firstLane; lane < endLane; lane += 32 - lane&31 {
			at := l.WordOf(lane, l.Site)
			cells, shift, lanes := states[(lane-firstLane)*laneStride+CellSide*i:], lane&31, min(32-lane&31, endLane-lane)
			var planes [3][CellSide]uint32
			if packing {
				collect(&planes, cells, laneStride, lanes)
			}
			kept := ^(uint32(1<<lanes-1) << shift)
			for plane := range l.Planes {
				k, p := at+plane*PlaneWords, &planes[plane]
				a, b, c, d := &low[k], &low[k+siteWords], &high[k], &high[k+siteWords]
				if packing {
					p[0], p[1], p[2], p[3] = transpose(p[0], p[1], p[2], p[3])
					*a, *b, *c, *d = *a&kept|p[0]<<shift, *b&kept|p[1]<<shift, *c&kept|p[2]<<shift, *d&kept|p[3]<<shift
				} else {
					p[0], p[1], p[2], p[3] = transpose(*a>>shift, *b>>shift, *c>>shift, *d>>shift)
				}
			}
			if !packing {
				spread(cells, &planes, laneStride, lanes)
			}
		}
	}
}

// transpose exchanges byte i of word k with byte k of word i. Words of one site and 32 lanes
// become words of four sites and eight lanes, and back.
func transpose(a, b, c, d uint32) (_, _, _, _ uint32) {
	ab, cd := (a>>8^b)&0x00FF00FF, (c>>8^d)&0x00FF00FF
	a, b, c, d = a^ab<<8, b^ab, c^cd<<8, d^cd
	ac, bd := (a>>16^c)&0xFFFF, (b>>16^d)&0xFFFF
	return a ^ ac<<16, b ^ bd<<16, c ^ ac, d ^ bd
}

const eachByte = 0x01010101

func spread(cells []byte, planes *[3][CellSide]uint32, stride, lanes int) {
	for k := 0; 8*k < lanes; k++ {
		a, b, c := planes[0][k], planes[1][k], planes[2][k]
		for at, end := 8*k*stride, min(8*k+8, lanes)*stride; at < end; at += stride {
			binary.LittleEndian.PutUint32(cells[at:at+4:at+4], a&eachByte|b&eachByte<<1|c&eachByte<<2)
			a, b, c = a>>1, b>>1, c>>1
		}
	}
}

func collect(planes *[3][CellSide]uint32, cells []byte, stride, lanes int) {
	for k := 0; 8*k < lanes; k++ {
		var a, b, c uint32
		for at, first := (min(8*k+8, lanes)-1)*stride, 8*k*stride; at >= first; at -= stride {
			cell := binary.LittleEndian.Uint32(cells[at : at+4 : at+4])
			a, b, c = a<<1|cell&eachByte, b<<1|cell>>1&eachByte, c<<1|cell>>2&eachByte
		}
		planes[0][k], planes[1][k], planes[2][k] = a, b, c
	}
}
