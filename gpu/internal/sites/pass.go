package sites

import (
	"github.com/lotka-sim/lotka/internal/opengl"
	"github.com/lotka-sim/lotka/internal/scheme/checkerboard"
	"github.com/lotka-sim/lotka/internal/scheme/circuit"
)

type passKind int

// The kinds of pass, as in shaders/sites/pass.glsl.
const (
	visitPass passKind = iota
	rotateInWord
	copyFace
	rotateAcross
	loadBand
	storeBand
)

// itemElements is the number of elements that one item of a rotation moves.
const itemElements = 8

// pass does one thing to the pairs of sheets of a band: a visit, or a part of a rotation.
type pass struct {
	kind passKind
	// It begins at this sheet of the band, and takes so many pairs beyond the band's own.
	sheet, haloPairs int
	// lastAxis confines it to the lattice's first sheet.
	lastAxis bool
	// It does some of the period items in each pair (a visit) or sheet (any other kind), going round from first on.
	first, items, period int
	// which is a visit's number and colour, or the run and stride of a face.
	which    [2]int
	rotation [3]uint32
}

// passWords is the size of a pass on the device.
const passWords = 12

func (p pass) words() []uint32 {
	return append(opengl.Words(int(p.kind), p.sheet, p.haloPairs, bit(p.lastAxis), p.first, p.items, p.period, p.which[0], p.which[1]), p.rotation[:]...)
}

// count returns the number of items in a band of so many pairs.
func (p pass) count(pairs int) int {
	switch {
	case p.lastAxis:
		return p.items
	case p.kind == visitPass:
		return p.items * (pairs + p.haloPairs)
	default:
		return p.items * (pairs + p.haloPairs) * 2
	}
}

// within returns the pass on some of its period, in units of which there are so many.
func (p pass) within(first, count, units int) pass {
	p.first, p.items = first%units*(p.period/units), count*(p.period/units)
	return p
}

// passes holds a layout's passes, each over whole sheets.
type passes struct {
	checkerboard.Layout
	// rotations are by axis and colour. An axis that is not folded has none.
	rotations [3][2][]pass
	// wraps holds the Wraps of all rotations across words, one after another. It is never empty.
	wraps []uint32
	// An item of a visit is reckoned at so many instructions, and reads and writes so many bytes.
	visitCost, visitBytes int
}

func newPasses(scheme *checkerboard.Scheme) *passes {
	// A card makes three instructions of two gates.
	p := &passes{Layout: scheme.Layout, wraps: make([]uint32, 4), visitCost: 3 * len(scheme.Visit.Gates) / 2}
	p.visitBytes = elementsMoved(scheme) * p.elementBytes()
	for axis := range p.Dim() {
		for colour, rotation := range p.Rotations(axis) {
			if rotation != nil {
				p.rotations[axis][colour] = p.rotate(axis, rotation)
			}
		}
	}
	return p
}

// elementsMoved counts the elements that an item of a visit loads, and those that it stores.
func elementsMoved(scheme *checkerboard.Scheme) int {
	moved := map[[3]int]bool{}
	for _, gate := range scheme.Visit.Gates {
		if gate.Op == circuit.Load || gate.Op == circuit.Store {
			row, _ := elementOf(gate.Place.Slot, scheme.Planes)
			moved[[3]int{int(gate.Op), gate.Place.Pointer, row}] = true
		}
	}
	return len(moved)
}

func (p *passes) rotate(axis int, rotation *checkerboard.Rotation) []pass {
	face := p.face(axis)
	if rotation.InWord {
		face.kind = rotateInWord
		face.rotation[0], face.rotation[1], face.rotation[2] = rotation.Shifts()
		return []pass{face}
	}
	across := face
	face.kind, across.kind = copyFace, rotateAcross
	across.rotation = [3]uint32(opengl.Words(len(p.wraps), rotation.Offset, rotation.WrapOffset))
	p.wraps = append(p.wraps, rotation.Wraps...)
	return []pass{face, across}
}

// face returns a pass over the blocks where an axis's lanes meet. Along the last axis that is a whole sheet.
func (p *passes) face(axis int) pass {
	block, sheet := p.BlockWords()/elementWords(p.Planes), p.sheetElements()
	run, stride := sheet, sheet
	switch axis {
	case p.Dim() - 1:
	case 0:
		run, stride = 1*block, 2*p.Columns()*block
	default:
		run = 2 * p.Columns() * block
	}
	items := sheet / stride * run / itemElements
	return pass{lastAxis: axis == p.Dim()-1, items: items, period: items, which: [2]int{run, stride}}
}

// move returns the pass that loads or stores a band.
func (p *passes) move(kind passKind, sheet, haloPairs int) pass {
	whole := p.face(p.Dim() - 1)
	whole.kind, whole.lastAxis, whole.sheet, whole.haloPairs = kind, false, sheet, haloPairs
	return whole
}

func (p *passes) visit(number, colour int) pass {
	return pass{kind: visitPass, items: p.pairItems(), period: p.pairItems(), which: [2]int{number, colour & (1<<(p.Dim()-1) - 1)}}
}

// pairItems returns the items of a visit to one pair of sheets.
func (p *passes) pairItems() int { return p.Rows() * p.Columns() * circuit.VectorWords }

func (p *passes) sheetElements() int { return p.SheetWords() / elementWords(p.Planes) }

func (p *passes) elementBytes() int { return 4 * elementWords(p.Planes) }

// scratchElements returns the scratch memory that a pair needs for the axes within its sheets,
// and that the lattice's last pair needs.
func (p *passes) scratchElements() (each, last int) {
	for axis := range p.Dim() {
		if rotation := p.rotations[axis][0]; len(rotation) == 2 && rotation[0].lastAxis {
			last = itemElements * rotation[0].period
		} else if len(rotation) == 2 {
			each = max(each, 2*itemElements*rotation[0].period)
		}
	}
	return each, max(each, last)
}

// itemBytes returns what an item of a pass reads and writes.
func (p *passes) itemBytes(kind passKind) int {
	if kind == visitPass {
		return p.visitBytes
	}
	return 2 * itemElements * p.elementBytes()
}

// itemCost returns an item's cost for opengl.Program. A small GPU is bound by memory, so it is far more than the instructions.
func (p *passes) itemCost(kind passKind) int {
	if kind == visitPass {
		return 5 * p.visitCost
	}
	return 8 * p.itemBytes(kind)
}

func bit(set bool) int {
	if set {
		return 1
	}
	return 0
}
