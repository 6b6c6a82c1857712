package checkerboard

import "github.com/lotka-sim/lotka/internal/scheme/circuit"

type word = circuit.Word

const (
	// targets is the number of sites that an attempt chooses from: a tile in 3D, and two or four
	// distant tiles in 2D or 1D. The low bits of a target's number are its place in its tile.
	targets  = 8
	attempts = 2
	// inTile stands for the axis where a site of the tile itself is meant.
	inTile = -1
)

// neighbourhood is what one visit can touch: tiles, and the sites next to them. Pointer k of the circuit
// is the block that holds the tile's site k.
type neighbourhood struct {
	*circuit.Builder
	dim, planes int
	// coin says which of two partners gets both attempts.
	coin word
	// tile holds the chosen partner's sites, by plane and target, as the attempts change them.
	tile [][targets]word
}

// attempt is one random-sequential update in every lane.
type attempt struct {
	*neighbourhood
	// choice holds the bits of the target's number.
	choice [3]word
	// outside holds the target's neighbours beyond the tile, and flips their changes, by axis and plane.
	outside, flips [][]word
}

// change is what an attempt does. One of axis is set wherever the neighbour changes.
type change struct {
	// site and neighbour hold the bits to flip, by plane.
	site, neighbour []word
	axis            [3]word
	// outward picks the neighbour beyond the tile.
	outward word
}

// rule returns the change in the lanes where active is set.
type rule func(a *attempt, active word) change

// visitCircuit gives two attempts to one of two partners. For a smaller step, each is kept only with
// probability 2^-thinning.
func visitCircuit(dim, planes, thinning int, apply rule) *circuit.Circuit {
	n := &neighbourhood{Builder: circuit.NewBuilder(), dim: dim, planes: planes, tile: make([][targets]word, planes)}
	n.coin = n.Draw()
	var pair [attempts]*attempt
	for i := range pair {
		pair[i] = &attempt{neighbourhood: n, choice: [3]word{n.Draw(), n.Draw(), n.Draw()}}
	}
	n.gather(pair)
	for i, a := range pair {
		if i > 0 {
			a.forwardFrom(pair[0])
		}
		active := circuit.Fill(true)
		for range thinning {
			active = n.And(active, n.Draw())
		}
		a.commit(apply(a, active))
	}
	n.scatter(pair)
	visit := n.Circuit()
	visit.Prefetches = planes * PlaneVectors / 2 // A step has two runs for each block.
	return visit
}

// place returns where a target lies, or its neighbour beyond the tile along an axis.
func (n *neighbourhood) place(plane, target, axis, partner int) circuit.Place {
	corner, tile := target&(1<<n.dim-1), target>>n.dim
	site := corner ^ (1<<n.dim - 1) // The tile takes the inner site of each block.
	if axis != inTile {
		site ^= 1 << axis
	}
	return circuit.Place{Pointer: corner, Slot: plane*PlaneVectors + site*partsIn(n.dim) + 2*tile + partner}
}

func (n *neighbourhood) load(plane, axis int) (words [targets]word) {
	for t := range words {
		words[t] = n.Mux(n.coin, n.Load(n.place(plane, t, axis, 1)), n.Load(n.place(plane, t, axis, 0)))
	}
	return words
}

// gather reads the outer neighbours of both attempts at once, which keeps few words alive.
func (n *neighbourhood) gather(pair [attempts]*attempt) {
	for axis := range n.dim {
		for _, a := range pair {
			a.outside = append(a.outside, make([]word, n.planes))
		}
		for plane := range n.planes {
			words := n.load(plane, axis)
			for _, a := range pair {
				a.outside[axis][plane] = n.pick(words, a.choice)
			}
		}
	}
	for plane := range n.tile {
		n.tile[plane] = n.load(plane, inTile)
	}
}

func (n *neighbourhood) scatter(pair [attempts]*attempt) {
	old := n.Load
	if n.planes > 2 { // A GPU has too few registers to keep so many.
		old = n.Reload
	}
	for t := range targets {
		for plane := range n.tile {
			for partner := range 2 {
				place := n.place(plane, t, inTile, partner)
				n.Store(place, n.Mux(n.coin.Is(partner == 1), n.tile[plane][t], old(place)))
			}
		}
	}
	for axis := range n.dim {
		for t := range targets {
			for plane := range n.planes {
				var flip word
				for _, a := range pair {
					flip = n.Xor(flip, n.And(n.is(a.choice, t), a.flips[axis][plane]))
				}
				for partner := range 2 {
					place := n.place(plane, t, axis, partner)
					n.Store(place, n.Xor(n.Reload(place), n.And(flip, n.coin.Is(partner == 1))))
				}
			}
		}
	}
}

// pick returns, in each lane, the word that choice numbers.
func (n *neighbourhood) pick(words [targets]word, choice [3]word) word {
	for level, bit := range choice {
		for i := range targets / 2 >> level {
			words[i] = n.Mux(bit, words[2*i+1], words[2*i])
		}
	}
	return words[0]
}

// is returns the lanes in which bits spell a number.
func (n *neighbourhood) is(bits [3]word, number int) word {
	return n.And(bits[0].Is(number&1 != 0), bits[1].Is(number&2 != 0), bits[2].Is(number&4 != 0))
}

// forwardFrom shows the attempt what an earlier one on the same target did beyond the tile.
func (a *attempt) forwardFrom(earlier *attempt) {
	same := circuit.Fill(true)
	for i, bit := range a.choice {
		same = a.And(same, a.Xor(bit, earlier.choice[i]).Not())
	}
	for axis, planes := range a.outside {
		for plane := range planes {
			planes[plane] = a.Xor(planes[plane], a.And(same, earlier.flips[axis][plane]))
		}
	}
}

// across returns the number of the target's neighbour within the tile, along the axis that is set.
func (a *attempt) across(axis [3]word) (choice [3]word) {
	for i := range choice {
		choice[i] = a.Xor(a.choice[i], axis[i])
	}
	return choice
}

func (a *attempt) commit(c change) {
	neighbour := a.across(c.axis)
	for t := range targets {
		for plane := range a.tile {
			inward := a.And(c.neighbour[plane], c.outward.Not())
			bit := a.Xor(a.tile[plane][t], a.And(a.is(a.choice, t), c.site[plane]))
			a.tile[plane][t] = a.Xor(bit, a.And(a.is(neighbour, t), inward))
		}
	}
	for axis := range a.dim {
		flips := make([]word, a.planes)
		for plane := range flips {
			flips[plane] = a.And(c.neighbour[plane], c.outward, c.axis[axis])
		}
		a.flips = append(a.flips, flips)
	}
}
