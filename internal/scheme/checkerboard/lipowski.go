package checkerboard

import "github.com/lotka-sim/lotka/internal/core/model"

const (
	preyPlane, predatorPlane = 0, 1
	lipowskiRestBits         = 16
)

// lipowskiDigits returns the leading digits that r needs on any kind: at the start, and at its extremes.
func lipowskiDigits(rules model.Lipowski) (digits int) {
	for kind := range rules.Kinds() {
		bounds := rules.Varied("r").Bounds(rules.R, kind)
		for _, r := range []float64{rules.RAt(model.Moment{Kind: kind}), bounds.Low, bounds.High} {
			digits = max(digits, digitsFor(min(r, 1-r)))
		}
	}
	return digits
}

// appendR spells r in binary for picksPrey: the rest beyond its leading digits, then a word of zeros
// or ones for each change from one of those to the next, the least first and with a 0 at either end.
func appendR(params []uint32, r float64, digits int) []uint32 {
	t := newThreshold(r, digits, lipowskiRestBits)
	params = append(params, t.rest)
	for i := range digits + 1 {
		params = append(params, -((t.leading ^ t.leading<<1) >> i & 1))
	}
	return params
}

// picksPrey is set with the probability r of the target's kind. The highest of a lane's random bits that is set picks
// a digit of r; where none is, the high half of spare decides. It also returns the lowest four random words, and
// the lanes that have not looked at them.
func (a *attempt) picksPrey(kind []word, spare word, digits int) (word, leftover) {
	var left leftover
	picks := make([]word, a.kinds)
	param := func(kind, i int) word { return a.Param(kind*(digits+2) + i) }
	// At each turn picks is kept as its difference from the next digit, which takes one gate less than a Mux.
	for kind := range picks {
		picks[kind] = a.Sign(a.Sub(a.Shr(spare, 32-lipowskiRestBits), param(kind, 0)))
	}
	for i := range digits {
		bit := a.Draw()
		for kind := range picks {
			picks[kind] = a.And(a.Xor(picks[kind], param(kind, 1+i)), bit.Not())
		}
		if i < len(left.words) {
			left.words[i] = bit
		} else {
			left.unread = a.Or(left.unread, bit)
		}
	}
	return a.byKind(kind, func(kind int) word { return a.Xor(picks[kind], param(kind, 1+digits)) }), left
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
		kind := a.kindOfTarget()
		if a.hasWalls() {
			active = a.And(active, a.Or(kind...))
		}
		forPrey, left := a.picksPrey(kind, spare, digits)
		var chances fractions
		if a.dim > 1 {
			chances = drawFractions(a.Builder, spare, left)
		}

		// Along each axis the site has one neighbour inside its tile, and one outside.
		prey, mover, inside := a.lookAround(forPrey)
		asStored := !a.hasWalls()
		prey, mover = prey.Is(asStored), mover.Is(asStored)
		var freeInside, freeOutside [3]word
		for axis := range a.dim {
			freeInside[axis] = inside[axis].Is(!asStored)
			freeOutside[axis] = a.Mux(forPrey, a.outside[axis][preyPlane], a.outside[axis][predatorPlane]).Is(!asStored)
		}
		outward, axis := a.chooseNeighbour(freeInside, freeOutside, chances)

		acts := a.And(active, mover)
		hunts := a.And(acts, forPrey.Not())
		eats := a.And(hunts, prey)
		breeds, dies := [2]word{a.And(acts, forPrey), eats}, [2]word{eats, a.Xor(hunts, eats)}

		// Each plane changes at one site at most: at the target, or where a young one goes.
		var c change
		var flips [2]word
		var where [2][3]word
		for plane := range flips {
			var step [3]word
			inward, away := a.And(breeds[plane], outward.Not()), a.And(breeds[plane], outward)
			for i := range a.dim {
				step[i], c.beyond[i][plane] = a.And(inward, axis[i]), a.And(away, axis[i])
			}
			flips[plane], where[plane] = a.Or(dies[plane], step[0], step[1], step[2]), a.across(step)
		}
		c.inside = func(plane, target int) word { return a.only(flips[plane], where[plane], target) }
		return c
	}
}

// lookAround returns the target's prey, and the species whose turn it is: on the target, and on its
// neighbours in the tile. Each swap below sorts the sites by one bit of the target's number.
func (a *attempt) lookAround(forPrey word) (prey, mover word, inside [3]word) {
	var near, far [targets / 2]word
	for pair := range near {
		var preys, movers [2]word
		for i := range movers {
			preys[i] = a.site(preyPlane, 2*pair+i)
			movers[i] = a.Mux(forPrey, preys[i], a.site(predatorPlane, 2*pair+i))
		}
		hasTarget := a.And(a.choice[2].Is(pair&2 != 0), a.choice[1].Is(pair&1 != 0))
		prey = a.Or(prey, a.And(hasTarget, a.Mux(a.choice[0], preys[1], preys[0])))
		near[pair], far[pair] = a.swap(a.choice[0], movers[0], movers[1])
		inside[0] = a.Or(inside[0], a.And(hasTarget, far[pair]))
	}
	low, lowFar := a.swap(a.choice[1], near[0], near[1])
	high, highFar := a.swap(a.choice[1], near[2], near[3])
	inside[1] = a.Mux(a.choice[2], highFar, lowFar)
	mover, inside[2] = a.swap(a.choice[2], low, high)
	return prey, mover, inside
}

// chooseNeighbour picks one of the free neighbours, each equally likely: first inside or outside the
// tile, in proportion to how many are free there, and then the axis. With none free, no axis is set.
func (a *attempt) chooseNeighbour(inside, outside [3]word, chances fractions) (outward word, axis [3]word) {
	// Each coin is set with probability 1/2.
	sideCoin := a.Draw()
	var axisCoin word
	if a.dim > 1 {
		axisCoin = a.Draw()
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
