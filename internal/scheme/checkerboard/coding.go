package checkerboard

import (
	"math/bits"

	"github.com/lotka-sim/lotka/internal/core/landscape"
	"github.com/lotka-sim/lotka/internal/core/model"
)

// Coding says how a site's state and kind lie in the bit planes: the state first, and then the kind, which no
// rule ever writes. On a uniform torus there is only the state's number.
//
// Where there are walls, a site outside has no bit set, so fresh memory is a margin. For that the states are
// stored with some bits flipped, and the outside passes for a state:
//
//	Lipowski's model   it has both species, and so counts as taken; its kind is one that never acts
//	reaction models    it is one more state, for which there is no reaction
type Coding struct {
	// StatePlanes tell the model's states apart.
	StatePlanes int
	// Flipped marks the bits of a state that are stored flipped. It is not zero just where there are walls.
	Flipped int
	// Vacant is the state that users see outside.
	Vacant int
	// The rule works on rulePlanes. The planes after them hold kind + firstKind, for so many kinds.
	rulePlanes, kinds, firstKind int
}

// plainCoding is that of a uniform torus.
func plainCoding(states int) Coding {
	planes := bits.Len(uint(states - 1))
	return Coding{StatePlanes: planes, rulePlanes: planes, kinds: 1}
}

func codingOf(rules model.SiteRules) Coding {
	world, states := model.WorldOf(rules), len(rules.SiteStates().States)
	c := plainCoding(states)
	if c.kinds = world.Kinds(); !world.Landscape.HasWalls() {
		return c
	}
	c.Vacant = int(model.Vacant(rules))
	if _, isLipowski := rules.(model.Lipowski); isLipowski {
		c.Flipped, c.firstKind = model.PreyBit|model.PredatorBit, 1
	} else {
		c.Flipped, c.rulePlanes = states, bits.Len(uint(states))
	}
	return c
}

func (c Coding) hasWalls() bool  { return c.Flipped != 0 }
func (c Coding) kindPlanes() int { return bits.Len(uint(c.firstKind + c.kinds - 1)) }
func (c Coding) planes() int     { return c.rulePlanes + c.kindPlanes() }

// isPlain reports whether the planes hold the state's number and nothing else.
func (c Coding) isPlain() bool { return !c.hasWalls() && c.kinds == 1 }

// counted returns a state as it lies in the StatePlanes.
func (c Coding) counted(state int) int { return (state ^ c.Flipped) & (1<<c.StatePlanes - 1) }

// Encode returns the bits of a site. The kind may be landscape.Outside.
func (c Coding) Encode(state, kind byte) byte {
	if kind == landscape.Outside {
		return 0
	}
	return state ^ byte(c.Flipped) | (min(kind, byte(c.kinds-1))+byte(c.firstKind))<<c.rulePlanes
}

// Decode returns the state in a site's bits.
func (c Coding) Decode(stored byte) byte {
	if stored == 0 && c.hasWalls() {
		return byte(c.Vacant)
	}
	return byte(c.counted(int(stored)))
}

// kindOfTarget returns the planes of the target's kind.
func (a *attempt) kindOfTarget() (kind []word) {
	for plane := range a.kindPlanes() {
		var bit word
		for t := range targets {
			bit = a.Or(bit, a.And(a.is(a.choice, t), a.load(a.rulePlanes+plane, t, inTile)))
		}
		kind = append(kind, bit)
	}
	return kind
}

// byKind takes each lane from the word of its kind. A lane outside may get any of them.
func (a *attempt) byKind(kind []word, of func(kind int) word) word {
	var pick func(planes, code int) word
	pick = func(planes, code int) word {
		if planes == 0 {
			return of(max(code-a.firstKind, 0))
		}
		upper := code + 1<<(planes-1)
		if upper >= a.firstKind+a.kinds {
			return pick(planes-1, code)
		}
		return a.Mux(kind[planes-1], pick(planes-1, upper), pick(planes-1, code))
	}
	return pick(len(kind), 0)
}
