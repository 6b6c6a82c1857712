// Package particles holds what the back ends of Washenberger's and Gerami's models share: the
// engines around their lattices, and the integer arithmetic from which cpu and gpu get the same bits.
// The papers' serial rules are in package reference.
//
// # Washenberger's parallel step
//
// Tiles of one colour touch no common site, so they run at the same time.
//
//	for each colour, in a sweep and then in its mirror image:
//		for each tile of that colour, in parallel, until a time dt is over:
//			wait for an exponential time with mean 1 / (particles in the tile)
//			hop a random particle of the tile to a random neighbour
//			a prey:     add a prey there with probability sigma
//			a predator: turn each prey there into a predator with probability lambda,
//			            then die with probability mu
//
// # Gerami's parallel step
//
// A predator's random numbers depend only on the seed, the step and its identity, so the order of
// the work does not matter.
//
//	for each predator, in parallel:
//		draw a direction, a rank and, with probability b, that it breeds; hop
//	for each predator, in parallel:
//		if its site has a plant and no arrival has a higher rank: eat it; energy = l
//		else: energy -= 1, and die at 0
//		if it breeds and energy >= 2: give floor(energy / 2) to an offspring
//	the plants that were eaten c - 1 steps ago grow back
//
// # Landscapes and forcing
//
// In both steps a particle whose hop would end outside, or beyond a closed edge, stays where it is. All that
// follows takes the rates of the site where it then stands, and a forced rate has its mean over the step.
// None of that changes the random words that a move draws.
//
// # Files
//
//	washenberger.go         the engine, and the interface that a back end's lattice implements
//	washenberger_params.go  probabilities as thresholds, waiting times and predation
//	tiling.go               Washenberger's tiles, their colours and the order of visits
//	gerami.go               the engine
//	gerami_state.go         its state, and the interface of a back end's lattice
//	gerami_hidden.go        what a checkpoint holds of that state
//	gerami_params.go        what a predator draws in a step
//	rates.go                the rates of each kind in a step
//	kinds.go                the kinds, by site and by tile
//	threshold.go            a probability as a whole number
//	population.go           the loop over steps, and the populations from their tallies
//	limits.go               the errors of a population that is too large
//	hidden.go               the encoding of what a checkpoint holds beside the counts
//	particletest/           test cases, and the plain twin of Gerami's step
package particles
