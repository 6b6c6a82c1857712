package checkerboard

import (
	"cmp"
	"slices"

	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/scheme/circuit"
)

// branch says that a site in one state, beside a neighbour in any of some others, changes when the
// attempt's random number lies between two of the rateSums.
type branch struct {
	site, from, to int
	// flips holds the bits that change in the site's state, then in the neighbour's.
	flips [2]int
	// neighbours has a bit for each state.
	neighbours uint
}

// branchesOf lays the reactions that can meet in one attempt end to end. One-site reactions go
// first, so that they need the same comparisons beside every neighbour.
func branchesOf(sums *rateSums, neighbours int) []branch {
	list := sums.rules.Oriented()
	slices.SortStableFunc(list, func(a, b model.Reaction) int { return cmp.Compare(a.From[1], b.From[1]) })
	var branches []branch
	for site := range sums.rules.States {
		for neighbour := range neighbours {
			var total rateSum
			for _, reaction := range list {
				if !reaction.Applies(site, neighbour) {
					continue
				}
				next := branch{site: site, from: sums.numberOf(total), flips: [2]int{site ^ reaction.To[0], reaction.From[1] ^ reaction.To[1]}}
				total = total.plus(reaction)
				next.to = sums.numberOf(total)
				i := slices.IndexFunc(branches, func(b branch) bool { b.neighbours = 0; return b == next })
				if i < 0 {
					i, branches = len(branches), append(branches, next)
				}
				branches[i].neighbours |= 1 << neighbour
			}
		}
	}
	return branches
}

// reactionRule picks a neighbour, and then at most one of the reactions of the pair.
func reactionRule(sums *rateSums, coding Coding) rule {
	states := len(sums.rules.States)
	if coding.hasWalls() {
		states++
	}
	branches := branchesOf(sums, states)
	for _, b := range branches {
		for kind := range coding.kinds {
			share := func(sum int) float64 { return sums.list[sum].at(model.Moment{Kind: kind}) / sums.attemptRate }
			sums.digits = max(sums.digits, digitsFor(share(b.to)-share(b.from)))
		}
	}
	return func(a *attempt, active word) change {
		axis, outward := a.drawAxis(), a.Draw()
		inner := a.across(axis)
		var site, neighbour, siteFlips, neighbourFlips [mostRulePlanes]word
		for plane := range a.rulePlanes {
			var inside word
			for t := range targets {
				site[plane] = a.Or(site[plane], a.And(a.is(a.choice, t), a.site(plane, t)))
				inside = a.Or(inside, a.And(a.is(inner, t), a.site(plane, t)))
			}
			outside := a.outside[0][plane]
			for i := 1; i < a.dim; i++ {
				outside = a.Mux(axis[i], a.outside[i][plane], outside)
			}
			neighbour[plane] = a.Mux(outward, outside, inside)
		}
		u := drawUniform(a.Builder, sums.digits, a.drawRare)
		kind := a.kindOfTarget()
		below := func(sum int) word { return a.byKind(kind, func(kind int) word { return sums.below(a, u, sum, kind) }) }
		for _, b := range branches {
			happens := a.And(a.isAmong(site, 1<<b.site, states), a.isAmong(neighbour, b.neighbours, states), active, below(b.to), below(b.from).Not())
			for plane := range a.rulePlanes {
				siteFlips[plane] = a.Or(siteFlips[plane], a.And(happens, circuit.Fill(b.flips[0]>>plane&1 != 0)))
				neighbourFlips[plane] = a.Or(neighbourFlips[plane], a.And(happens, circuit.Fill(b.flips[1]>>plane&1 != 0)))
			}
		}
		c := change{inside: func(plane, t int) word {
			inward := a.And(neighbourFlips[plane], outward.Not())
			return a.Or(a.And(a.is(a.choice, t), siteFlips[plane]), a.And(a.is(inner, t), inward))
		}}
		for plane := range a.rulePlanes {
			for i := range a.dim {
				c.beyond[i][plane] = a.And(neighbourFlips[plane], outward, axis[i])
			}
		}
		return c
	}
}

// drawAxis sets one axis in each lane.
func (a *attempt) drawAxis() [3]word {
	switch a.dim {
	case 1:
		return [3]word{circuit.Fill(true)}
	case 2:
		half := a.Draw()
		return [3]word{half.Not(), half}
	default:
		third := drawFractions(a.Builder, a.drawRare(), drawLeftover(a.drawRare)).third
		return [3]word{a.Or(third[:]...).Not(), third[0], third[1]}
	}
}

// isAmong returns the lanes whose state has a bit in set.
func (a *attempt) isAmong(state [mostRulePlanes]word, set uint, states int) word {
	if set == 1<<states-1 {
		return circuit.Fill(true)
	}
	var among word
	for number := range states {
		if stored := number ^ a.Flipped; set>>number&1 != 0 {
			among = a.Or(among, a.only(state[3].Is(stored&8 != 0), [3]word(state[:]), stored))
		}
	}
	return among
}
