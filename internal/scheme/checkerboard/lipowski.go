package checkerboard

import "github.com/lotka-sim/lotka/internal/scheme/circuit"

const (
	preyPlane, predatorPlane = 0, 1
	lipowskiRestBits         = 16
)

// lipowskiParams spells r in binary for lipowskiRule: the rest beyond its leading digits, then a word
// of zeros or ones for each of those, the least first.
func lipowskiParams(r float64, digits int) []uint32 {
	t := newThreshold(r, digits, lipowskiRestBits)
	params := []uint32{t.rest}
	for i := range digits {
		params = append(params, -(t.leading >> i & 1))
	}
	return params
}

// picksPrey is set with probability r. The highest of a lane's random bits that is set picks a digit
// of r; where none is, the high half of spare decides.
func picksPrey(b *circuit.Builder, spare word, digits int) word {
	picks := b.Sign(b.Sub(b.Shr(spare, 32-lipowskiRestBits), b.Param(0)))
	for i := range digits {
		picks = b.Mux(b.Draw(), b.Param(1+i), picks)
	}
	return picks
}

// lipowskiRule is one attempt of Lipowski's model, in every lane at once:
//
//	with probability r:  a prey on the site breeds onto a neighbour without prey
//	otherwise:           a predator on the site eats its prey and breeds onto a neighbour
//	                     without a predator, or starves if there is no prey
//
// reference/lipowski.go has the same as a plain loop. Here r comes as parameters, so that one
// compiled kernel serves nearly every r.
func lipowskiRule(digits int) rule {
	return func(a *attempt, active word) change {
		// One random number for the whole word settles the few lanes that their own bits leave undecided.
		spare := a.Draw()
		forPrey := picksPrey(a.Builder, spare, digits)

		prey, predator := a.pick(a.tile[preyPlane], a.choice), a.pick(a.tile[predatorPlane], a.choice)
		hunts := a.And(active, predator, forPrey.Not())
		eats, starves := a.And(hunts, prey), a.And(hunts, prey.Not())

		// Along each axis the site has one neighbour inside its tile, and one outside.
		var freeInside, freeOutside [3]word
		for axis := range a.dim {
			var along [3]word
			along[axis] = circuit.Fill(true)
			inside := a.across(along)
			freeInside[axis] = a.Mux(forPrey, a.pick(a.tile[preyPlane], inside), a.pick(a.tile[predatorPlane], inside)).Not()
			freeOutside[axis] = a.Mux(forPrey, a.outside[axis][preyPlane], a.outside[axis][predatorPlane]).Not()
		}
		outward, axis := a.chooseNeighbour(freeInside, freeOutside, spare)
		anyFree := a.Or(axis[:]...)
		return change{
			site:      []word{eats, starves},
			neighbour: []word{a.And(active, prey, forPrey, anyFree), a.And(eats, anyFree)},
			axis:      axis, outward: outward,
		}
	}
}

// chooseNeighbour picks one of the free neighbours, each equally likely: first inside or outside the
// tile, in proportion to how many are free there, and then the axis. With none free, no axis is set.
func (a *attempt) chooseNeighbour(inside, outside [3]word, spare word) (outward word, axis [3]word) {
	// Each coin is set with probability 1/2.
	sideCoin := a.Draw()
	var axisCoin word
	var chances fractions
	if a.dim > 1 {
		axisCoin, chances = a.Draw(), drawFractions(a.Builder, spare)
	}

	inOnes, inTwos := a.count(inside)
	outOnes, outTwos := a.count(outside)
	// The side with fewer wins 0 against any, 1/3 with 1 against 2, 1/4 with 1 against 3, and 2/5 with 2 against 3.
	fewerWins := a.Mux(a.And(inOnes, outOnes), a.And(sideCoin, axisCoin), chances.third[0])
	fewerWins = a.Mux(a.And(inTwos, outTwos), chances.twoFifths, fewerWins)
	fewerWins = a.And(fewerWins, a.Or(inOnes, inTwos), a.Or(outOnes, outTwos))
	twosDiffer := a.Xor(inTwos, outTwos)
	moreOutside := a.Mux(twosDiffer, outTwos, outOnes)
	outward = a.Mux(a.Or(twosDiffer, a.Xor(inOnes, outOnes)), a.Xor(moreOutside, fewerWins), sideCoin)

	// In no case does the choice of axis read a random bit that has decided the side.
	var free [3]word
	for i := range free {
		free[i] = a.Mux(outward, outside[i], inside[i])
	}
	all := a.And(free[:]...)
	axis[0] = a.And(free[0], a.Mux(all, chances.third[0], a.Or(axisCoin, a.Or(free[1], free[2]).Not())))
	axis[2] = a.And(free[2], a.Mux(all, chances.third[1], a.And(axisCoin, a.Or(free[0], free[1])).Not()))
	axis[1] = a.And(free[1], axis[0].Not(), axis[2].Not())
	return outward, axis
}

// count returns the two binary digits of the number of bits that are set.
func (a *attempt) count(bits [3]word) (ones, twos word) {
	if a.dim < 3 {
		return a.Xor(bits[0], bits[1]), a.And(bits[0], bits[1])
	}
	differ := a.Xor(bits[0], bits[1])
	return a.Xor(differ, bits[2]), a.Mux(differ, bits[2], bits[0])
}
