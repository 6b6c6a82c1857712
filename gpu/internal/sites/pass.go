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

// bridgeWay says whether a part of a rotation also copies the short lanes, as checkerboard.Layout.Bridge describes.
type bridgeWay int

// The ways are as in shaders/sites/pass.glsl. The bridge joins the face to its far end, in position 1.
const (
	noBridge bridgeWay = iota
	toFace
	fromFace
)

// allSheets is the onlySheet of most passes.
const allSheets = -1

// itemElements is the number of elements that one item of a rotation moves.
const itemElements = 8

// pass does one thing to the pairs of sheets of a band: a visit, or a part of a rotation.
type pass struct {
	kind passKind
	// It begins at this sheet of the band, and takes so many pairs beyond the band's own.
	sheet, haloPairs int
	// onlySheet confines it to one sheet of the lattice: 0 for the face of the last axis, or 2 for its far end.
	onlySheet int
	// It does some of the period items in each pair (a visit) or sheet (any other kind), going round from first on.
	first, items, period int
	// which is a visit's number and colour, or the axis and bridgeWay of any other kind.
	which    [2]int
	rotation [3]uint32
}

// passWords is the size of a pass on the device.
const passWords = 12

func (p pass) words() []uint32 {
	return append(opengl.Words(int(p.kind), p.sheet, p.haloPairs, p.onlySheet, p.first, p.items, p.period, p.which[0], p.which[1]), p.rotation[:]...)
}

func (p pass) bridge() bridgeWay {
	if p.kind == visitPass {
		return noBridge
	}
	return bridgeWay(p.which[1])
}

// count returns the number of items in a band of so many pairs.
func (p pass) count(pairs int) int {
	switch {
	case p.onlySheet != allSheets:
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
	// masks holds the Bridge of each axis, and then the Wraps of all rotations across words.
	masks []uint32
	// hasGaps holds for gaps along any axis, and bridgesLast if the rotations along the last axis bridge its own.
	hasGaps, bridgesLast bool
	// An item of a visit is reckoned at so many instructions, and reads and writes so many bytes.
	visitCost, visitBytes int
}

// newPasses returns the passes of a lattice that lies whole in one buffer, or else leaves out the bridge of the last axis.
func newPasses(scheme *checkerboard.Scheme, isWhole bool) *passes {
	// A card makes three instructions of two gates.
	p := &passes{Layout: scheme.Layout, masks: make([]uint32, scheme.Dim()*scheme.LaneWords()), visitCost: 3 * len(scheme.Visit.Gates) / 2}
	p.visitBytes, p.bridgesLast = elementsMoved(scheme)*p.elementBytes(), isWhole && p.HasGaps(p.Dim()-1)
	for axis := range p.Dim() {
		p.hasGaps = p.hasGaps || p.HasGaps(axis)
		copy(p.masks[axis*p.LaneWords():], p.Bridge(axis))
		for colour, rotation := range p.Rotations(axis) {
			if rotation != nil {
				p.rotations[axis][colour] = p.rotate(axis, rotation)
			}
		}
		if p.HasGaps(axis) && (axis < p.Dim()-1 || p.bridgesLast) {
			back, there := p.rotations[axis][0], p.rotations[axis][1]
			there[0].which[1], back[len(back)-1].which[1] = int(toFace), int(fromFace)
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
	across.rotation = [3]uint32(opengl.Words(len(p.masks), rotation.Offset, rotation.WrapOffset))
	p.masks = append(p.masks, rotation.Wraps...)
	return []pass{face, across}
}

// face returns a pass over the blocks where an axis's lanes meet. Along the last axis that is a whole sheet.
func (p *passes) face(axis int) pass {
	items, onlySheet := p.sheetElements()/itemElements, 0
	if axis < p.Dim()-1 {
		items, onlySheet = items/(2*p.Positions[axis]), allSheets
	}
	return pass{onlySheet: onlySheet, items: items, period: items, which: [2]int{axis, int(noBridge)}}
}

// bridgeOnly returns a pass that takes a sheet for the face of the last axis, and bridges it with no rotation.
func (p *passes) bridgeOnly(sheet int, way bridgeWay) pass {
	face := p.face(p.Dim() - 1)
	face.kind, face.onlySheet, face.which[1] = rotateInWord, sheet, int(way)
	return face
}

// move returns the pass that loads or stores a band.
func (p *passes) move(kind passKind, sheet, haloPairs int) pass {
	whole := p.face(p.Dim() - 1)
	whole.kind, whole.onlySheet, whole.sheet, whole.haloPairs = kind, allSheets, sheet, haloPairs
	return whole
}

func (p *passes) visit(number, colour int) pass {
	return pass{kind: visitPass, onlySheet: allSheets, items: p.pairItems(), period: p.pairItems(), which: [2]int{number, colour & (1<<(p.Dim()-1) - 1)}}
}

// pairItems returns the items of a visit to one pair of sheets.
func (p *passes) pairItems() int { return p.Rows() * p.Columns() * circuit.VectorWords }

func (p *passes) sheetElements() int { return p.SheetWords() / elementWords(p.Planes) }

func (p *passes) elementBytes() int { return 4 * elementWords(p.Planes) }

// scratchElements returns the scratch memory that a pair needs for the axes within its sheets,
// and that the lattice's last pair needs.
func (p *passes) scratchElements() (each, last int) {
	for axis := range p.Dim() {
		if rotation := p.rotations[axis][0]; len(rotation) == 2 && axis == p.Dim()-1 {
			last = itemElements * rotation[0].period
		} else if len(rotation) == 2 {
			each = max(each, 2*itemElements*rotation[0].period)
		}
	}
	return each, max(each, last)
}

// itemBytes returns what an item of a pass reads and writes.
func (p *passes) itemBytes(of pass) int {
	if of.kind == visitPass {
		return p.visitBytes
	}
	return [...]int{noBridge: 2, toFace: 3, fromFace: 4}[of.bridge()] * itemElements * p.elementBytes()
}

// itemCost returns an item's cost for opengl.Program. A small GPU is bound by memory, so it is far more than the instructions.
func (p *passes) itemCost(of pass) int {
	if of.kind == visitPass {
		return 5 * p.visitCost
	}
	return 8 * p.itemBytes(of)
}

func bit(set bool) int {
	if set {
		return 1
	}
	return 0
}
