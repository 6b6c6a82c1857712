package sites

import "github.com/lotka-sim/lotka/internal/core/model"

// rates calls move for every change that can begin at a site, given its 2d neighbours. These are
// the models as the papers state them, written apart from the reference and from the kernels.
type rates func(site uint8, neighbours []uint8, move func(change))

// change gives a site a new state, and with it the neighbour in one direction, unless that is noNeighbour.
type change struct {
	rate            float64
	site, neighbour uint8
	direction       int
}

const noNeighbour = -1

func becomes(state uint8, rate float64) change {
	return change{rate: rate, site: state, direction: noNeighbour}
}

// share is the share of the neighbours that are in a state.
func share(neighbours []uint8, state uint8) float64 {
	count := 0.0
	for _, neighbour := range neighbours {
		if neighbour == state {
			count++
		}
	}
	return count / float64(len(neighbours))
}

func lipowskiRates(r float64) rates {
	return func(site uint8, neighbours []uint8, move func(change)) {
		breed := func(species, parent uint8, rate float64) {
			var free []int
			for direction, neighbour := range neighbours {
				if neighbour&species == 0 {
					free = append(free, direction)
				}
			}
			for _, direction := range free {
				move(change{rate / float64(len(free)), parent, neighbours[direction] | species, direction})
			}
			if len(free) == 0 {
				move(becomes(parent, rate))
			}
		}
		if site&model.PreyBit != 0 {
			breed(model.PreyBit, site, r)
		}
		switch site {
		case model.PreyBit | model.PredatorBit:
			breed(model.PredatorBit, model.PredatorBit, 1-r)
		case model.PredatorBit:
			move(becomes(0, 1-r))
		}
	}
}

// cycleRates takes a site from 0 to 1 to 2 and back. In Antal and Droz's model the sites in state 2
// hold prey that breed, and in Satulovsky and Tomé's they do not.
func cycleRates(lambdaA, lambdaB float64, twosBreed bool) rates {
	return func(site uint8, neighbours []uint8, move func(change)) {
		switch site {
		case 0:
			parents := share(neighbours, 1)
			if twosBreed {
				parents += share(neighbours, 2)
			}
			move(becomes(1, lambdaA*parents))
		case 1:
			move(becomes(2, lambdaB*share(neighbours, 2)))
		default:
			move(becomes(0, 1))
		}
	}
}

func contactRates(lambda float64) rates {
	return func(site uint8, neighbours []uint8, move func(change)) {
		if site == 0 {
			move(becomes(1, lambda*share(neighbours, 1)))
		} else {
			move(becomes(0, 1))
		}
	}
}

// hunters is a model as a user would write it, with hops, a swap, and reactions that change both sites.
// Nothing enters a wall, so walls keep the copies of a cell apart.
func hunters() *model.Source {
	return &model.Source{
		Name:   "hunters",
		States: []string{"empty", "prey", "hunter", "wall"},
		Reactions: []string{
			"prey + empty -> empty + prey @ 1",
			"hunter + empty -> empty + hunter @ 0.5",
			"hunter + prey -> prey + hunter @ 0.3",
			"hunter + prey -> empty + hunter @ 1.2",
			"hunter -> empty @ 0.1",
		},
	}
}

func hunterRates(site uint8, neighbours []uint8, move func(change)) {
	const empty, prey, hunter = 0, 1, 2
	each := 1 / float64(len(neighbours))
	for direction, neighbour := range neighbours {
		switch [2]uint8{site, neighbour} {
		case [2]uint8{prey, empty}:
			move(change{each, empty, prey, direction})
		case [2]uint8{hunter, empty}:
			move(change{0.5 * each, empty, hunter, direction})
		case [2]uint8{hunter, prey}:
			move(change{0.3 * each, prey, hunter, direction})
			move(change{1.2 * each, empty, hunter, direction})
		}
	}
	if site == hunter {
		move(becomes(empty, 0.1))
	}
}

func swaps() *model.Source {
	return &model.Source{
		Name:      "swaps",
		States:    []string{"A", "B"},
		Reactions: []string{"A + B -> B + A @ 1", "B + A -> A + B @ 1"},
	}
}
