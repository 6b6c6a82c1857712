// Package stencil is the finite-difference scheme by which the cpu and gpu back ends integrate
// equations. With y for all the fields, one step of RK4 is:
//
//	d(y, h) = h·f(y, Σ neighbours of y − 2·dim·y)   at every site; see package rhs
//
//	y1 = y + d(y, dt/2)
//	y2 = y + d(y1, dt/2)
//	y3 = y + d(y2, dt)
//	y' = (y1 + 2·y2 + y3 − y)/3 + d(y3, dt/6)
//
// Each line is a stage, and reads one site further than the one before, so a step needs a halo of
// four sites. Euler's step is y' = y + d(y, dt). Hawick's averaging couplings have no diffusion, and end the
// step by replacing each value with a mean over its neighbours.
//
// On a landscape a site takes the rates of its kind, and counts only its neighbours inside. Forced rates
// are those at each stage's own time.
//
// The kernels belong to the back ends. This package holds what they must agree on:
//
//	scheme.go    the stages, and the order of the operations, which fixes every bit
//	tags.go      a landscape as one byte for each site
//	slab.go      one rank's part of the lattice, and its maps
//	boundary.go  the halo exchange, and the step of the slices that have to wait for it
//	report.go    when the means are taken, and how a fault stops all ranks
//	total.go     sums without rounding, for the means
//
// The same step in plain loops is in reference/fields.go.
package stencil
