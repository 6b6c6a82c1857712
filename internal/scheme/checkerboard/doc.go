// Package checkerboard is the parallel algorithm for site models, which packages cpu and gpu both
// run. It is bit-sliced (multi-spin coded): each bit of a word is another site, and a model's rule
// is a Boolean circuit that updates them all at once.
//
// In 3D, at the default step:
//
//	step:
//		for colour in 0 1 3 2 6 7 5 4, then 4 5 7 6 2 3 1 0:   // a sweep and its mirror image
//			if the colour has changed along an axis:
//				rotate the bits of the face where that axis's lanes meet
//				(in a short lane, the face is bridged over its gap)
//			for each pair of partner tiles of that colour, all at once:
//				visit(pair)
//
//	visit(pair):                                   // no branch: every choice is a bit mask
//		tile = one of the two, by a coin           // the other rests
//		load the tile's 8 sites, and the 24 sites around it
//		twice:
//			site = one of the tile's 8, at random
//			flip the bits that rule(site, its neighbours, random bits) returns
//		store the tile and the sites around it
//
// A tile is 2×2×2 sites. Those of one colour have two sites between them, so no two visits touch the same
// site. docs/method.md says why this keeps the random-sequential dynamics, and draws a word, a
// tile, a block and a sheet.
//
// The files, in an order for reading:
//
//	schedule.go          the order of the colours
//	visit.go             visit, as a circuit
//	lipowski.go          Lipowski's rule
//	reactions.go         the rule of all reaction models
//	rates.go             its thresholds, on each kind and through time
//	probability.go       events of a given probability, from random bits
//	layout.go            where the sites lie in memory; folding.go chooses the lanes
//	address.go           from (x, y, z) to a word and a bit; pack.go does that for many sites
//	rotation.go          how a neighbour in another lane is reached, also across a gap
//	coding.go            a site's kind, and the outside, as more bits; margin.go closes an edge
//	batch.go             the parameters of each step, where rates change in time
//	scheme.go            all of these together, for a back end
//	replicas.go          small lattices with a replica in each bit; replica_words.go reads and writes them
//
// The order of the colours, of the random draws and of the lanes is part of what a seed means.
package checkerboard

// Stream is the version of what a seed means. It goes up with any change of those orders.
const Stream = 2
