// Package fields integrates equations, Hawick's or a user's own, on all cores. It carries out the step of package stencil,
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
// The sites' tags and maps go to the scratch too, and what lies beyond a closed edge is loaded as outside. The
// kernels pick each site's numbers from a table, and forcing only changes that table between steps (numbers.go).
//
// The right-hand side is the slab's rhs.Program. Package x86 compiles it, with the stencil around it, when an engine
// opens. twin.go interprets the same program in plain Go, and check.go compares the two at every start.
// The copy to scratch also finds the extreme values, by which inspect.go finds faults.
package fields
