// Package fields integrates Hawick's equations on all cores. It carries out the step of package stencil,
// and reads and writes the lattice only once to do so (wavefront temporal blocking):
//
//	for each tile of the xy plane, in parallel:       step.go
//	    for each z, a band of rows at a time:         wavefront.go, bands.go
//	        copy plane z, with its halo, to scratch   load.go
//	        do stage 1 at z−1, 2 at z−2 and 3 at z−3  within the scratch, whose band fits the cache
//	        do stage 4 at z−4                         from the scratch to the lattice
//
// A tile computes its own halo again, so threads share nothing within a step. A large lattice is
// updated in place (layout.go).
//
// On a landscape the sites' tags go to the scratch too, and what lies beyond a closed edge is loaded as
// outside. The vector kernels pick each site's rates from a table (_asm/tags.go), and plain Go cuts its rows
// into parts that are alike (rows.go). Forcing only changes the numbers between steps (numbers.go).
//
// The equations' right-hand side is in function stageRow of twin.go. That is the plain twin of the
// vector kernels, which take it from _asm/equations.go. check.go compares the two at every start.
// The copy to scratch also finds the extreme values, by which inspect.go applies the model's limits.
package fields
