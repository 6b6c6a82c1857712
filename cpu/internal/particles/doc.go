// Package particles runs Washenberger's and Gerami's models on all cores. Its results do not depend
// on their number. The comment of internal/scheme/particles gives both steps in pseudocode.
//
//	washenberger_visit.go   Washenberger's rule: gillespie runs a tile, and land does the reactions
//	washenberger_sparse.go  the same rule, faster, for tiles with few particles
//	washenberger.go         the order of the visits
//	washenberger_counts.go  the lattice
//	gerami_step.go          Gerami's rule: hop, then eatAndBreed
//	gerami_slab.go          a slab's predators and plants, and the regrowth
//	gerami.go               the step over all slabs
//	philox*, vector_*       the random numbers of Gerami's hops, plain and with AVX2
//	workers.go              the options, and the parallel loop
package particles
