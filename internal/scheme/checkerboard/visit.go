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
	// mostRulePlanes hold eight states and the outside.
	mostRulePlanes = 4
)

// neighbourhood is what one visit can touch: tiles, and the sites next to them. Pointer k of the circuit
// is the block that holds the tile's site k.
type neighbourhood struct {
	*circuit.Builder
	Coding
	dim int
	// coin says which of two partners gets both attempts.
	coin word
	// rare holds the words that drawRare has given the first of two partners, and the second has yet to get.
	rare []word
}

// attempt is one random-sequential update in every lane.
type attempt struct {
	*neighbourhood
	// choice holds the bits of the target's number.
	choice [3]word
	// outside holds the target's neighbours beyond the tile, by axis and plane.
	outside [][]word
	// earlier is the attempt before this one, or nil.
	earlier *attempt
	change
}

// change holds the bits that an attempt flips.
type change struct {
	// inside gives those of the tile. Its gates are made where they are needed, which keeps few words alive.
	inside func(plane, target int) word
	// beyond holds those of the target's neighbours beyond the tile, by axis and plane.
	beyond [3][mostRulePlanes]word
}

// rule returns the change in the lanes where active is set.
type rule func(a *attempt, active word) change

// clocks says how the attempts of partners depend on each other.
type clocks bool

const (
	// oneCoin gives two attempts to one of two partners. A sweep then has a fixed number of them, as a
	// Monte Carlo step does.
	oneCoin clocks = false
	// ownCoins gives each partner two attempts or none, by a coin of its own. Their number then has the
	// variance of continuous time, which the scatter of replicas shows. It takes nearly twice the gates.
	ownCoins clocks = true
)

// visitCircuit returns the visit of two partners. For a smaller step, each attempt is kept only with
// probability 2^-thinning.
func visitCircuit(dim int, coding Coding, thinning int, coins clocks, apply rule) *circuit.Circuit {
	n := &neighbourhood{Builder: circuit.NewBuilder(), Coding: coding, dim: dim}
	finish := n.Circuit
	if coins == oneCoin {
		n.coin = n.Draw()
		n.visit(circuit.Fill(true), thinning, apply)
	} else {
		for partner, coin := range n.drawOwnCoins(thinning) {
			n.coin = circuit.Fill(partner == 1)
			n.visit(coin, thinning, apply)
		}
		finish = n.LeanCircuit
	}
	visit := finish()
	visit.Prefetches = coding.planes() * PlaneVectors / 2 // A step has two runs for each block.
	return visit
}

// drawOwnCoins returns those of two partners. With probability dt they are opposite, and else independent.
// Attempts that come in pairs add a share of 5·dt² to the variance of the fastest decay, and this takes as much away.
func (n *neighbourhood) drawOwnCoins(thinning int) [2]word {
	first, second, opposite := n.Draw(), n.Draw(), circuit.Fill(true)
	for range 3 + thinning {
		opposite = n.And(opposite, n.Draw())
	}
	return [2]word{first, n.Mux(opposite, first.Not(), second)}
}

// drawRare is Draw for a word that seldom decides anything. Partners with their own coins share those. That leaves
// every probability exact, and adds less than 0.2% to the variance of a count of events.
func (n *neighbourhood) drawRare() (drawn word) {
	if n.coin == circuit.Fill(true) {
		drawn, n.rare = n.rare[0], n.rare[1:]
		return drawn
	}
	drawn = n.Draw()
	n.rare = append(n.rare, drawn)
	return drawn
}

// visit gives two attempts to the partner that the coin names, in some lanes.
func (n *neighbourhood) visit(lanes word, thinning int, apply rule) {
	var pair [attempts]*attempt
	for i := range pair {
		pair[i] = &attempt{neighbourhood: n, choice: [3]word{n.Draw(), n.Draw(), n.Draw()}}
	}
	n.gather(pair)
	for i, a := range pair {
		if i > 0 {
			a.forwardFrom(pair[0])
		}
		active := lanes
		for range thinning {
			active = n.And(active, n.Draw())
		}
		a.change = apply(a, active)
	}
	n.scatter(pair)
}

// partners lists those that the coin may name.
func (n *neighbourhood) partners() []int {
	switch n.coin {
	case circuit.Fill(false):
		return []int{0}
	case circuit.Fill(true):
		return []int{1}
	default:
		return []int{0, 1}
	}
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

func (n *neighbourhood) load(plane, target, axis int) word {
	if only := n.partners(); len(only) == 1 {
		return n.Load(n.place(plane, target, axis, only[0]))
	}
	return n.Mux(n.coin, n.Load(n.place(plane, target, axis, 1)), n.Load(n.place(plane, target, axis, 0)))
}

// gather reads the outer neighbours of both attempts at once, which keeps few words alive.
func (n *neighbourhood) gather(pair [attempts]*attempt) {
	for _, a := range pair {
		for range n.dim {
			a.outside = append(a.outside, make([]word, n.rulePlanes))
		}
	}
	for axis := range n.dim {
		for t := range targets {
			for plane := range n.rulePlanes {
				bit := n.load(plane, t, axis)
				for _, a := range pair {
					a.outside[axis][plane] = n.Or(a.outside[axis][plane], n.And(n.is(a.choice, t), bit))
				}
			}
		}
	}
}

func (n *neighbourhood) scatter(pair [attempts]*attempt) {
	old, last := n.Load, pair[attempts-1]
	if n.rulePlanes > 2 { // A GPU has too few registers to keep so many.
		old = n.Reload
	}
	for t := range targets {
		for plane := range n.rulePlanes {
			bit := n.Xor(last.site(plane, t), last.inside(plane, t))
			for _, partner := range n.partners() {
				place := n.place(plane, t, inTile, partner)
				n.Store(place, n.Mux(n.coin.Is(partner == 1), bit, old(place)))
			}
		}
	}
	for axis := range n.dim {
		for t := range targets {
			for plane := range n.rulePlanes {
				var flip word
				for _, a := range pair {
					flip = n.Xor(flip, a.atTarget(a.beyond[axis][plane], t))
				}
				for _, partner := range n.partners() {
					place := n.place(plane, t, axis, partner)
					n.Store(place, n.Xor(n.Reload(place), n.And(flip, n.coin.Is(partner == 1))))
				}
			}
		}
	}
}

// site returns a site of the tile, as the attempt finds it.
func (a *attempt) site(plane, target int) word {
	bit := a.load(plane, target, inTile)
	if a.earlier != nil {
		bit = a.Xor(bit, a.earlier.inside(plane, target))
	}
	return bit
}

// swap returns x and y where set is clear, and y and x elsewhere.
func (n *neighbourhood) swap(set, x, y word) (word, word) {
	differ := n.And(set, n.Xor(x, y))
	return n.Xor(x, differ), n.Xor(y, differ)
}

// is returns the lanes in which bits spell a number.
func (n *neighbourhood) is(bits [3]word, number int) word {
	return n.only(circuit.Fill(true), bits, number)
}

// forwardFrom shows the attempt what an earlier one on the same target did beyond the tile.
func (a *attempt) forwardFrom(earlier *attempt) {
	a.earlier = earlier
	same := circuit.Fill(true)
	for i, bit := range a.choice {
		same = a.And(same, a.Xor(bit, earlier.choice[i]).Not())
	}
	for axis, planes := range a.outside {
		for plane := range planes {
			planes[plane] = a.Xor(planes[plane], a.And(same, earlier.beyond[axis][plane]))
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

// atTarget returns bits in the lanes that have chosen a target. The axes share the masks of those lanes,
// except in 1D, where a GPU has no registers left for them.
func (a *attempt) atTarget(bits word, target int) word {
	if a.dim == 1 {
		return a.only(bits, a.choice, target)
	}
	return a.And(a.is(a.choice, target), bits)
}

// only returns bits in the lanes where choice spells a number.
func (n *neighbourhood) only(bits word, choice [3]word, number int) word {
	return n.And(bits, choice[2].Is(number&4 != 0), choice[1].Is(number&2 != 0), choice[0].Is(number&1 != 0))
}
