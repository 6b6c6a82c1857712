// Package fields integrates Hawick's equations with compute shaders, by the step of package stencil.
// A step is a few passes over the lattice, which is cut into chunks (grid.go). There are two ways:
//
//	split.go   for each pass and chunk, a dispatch with one invocation a site     split.glsl
//	fused.go   for each chunk, one dispatch in which a work group takes a tile    resident.glsl
//	           through all passes, of one step or of many                         wavefront.glsl
//
// tiling.go shapes the tiles, and trial.go times both ways. Both read their neighbours straight from
// the chunks below and above, so chunks have no halos. Only ranks exchange them (ring.go).
//
// Numbers that go by kind or change in time come from a table (numbers.go). A landscape gives each chunk
// a tag for each site, which only the split way reads.
//
// The means are summed on the device (sum.go). A step also applies the model's limits (faults.go), and
// the host reads what it found with the means (samples.go).
//
// The shaders are in shaders/fields. All take their arithmetic from pass.glsl, and the equations'
// right-hand side from function reaction in equations.glsl.
package fields
