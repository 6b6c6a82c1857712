// Package fields integrates equations, Hawick's or a user's own, with compute shaders, by the step of package stencil.
// A step is a few passes over the lattice, which is cut into chunks (grid.go). There are two ways:
//
//	split.go   for each pass and chunk, a dispatch with one invocation a site     split.glsl
//	fused.go   for each chunk, one dispatch in which a work group takes a tile    resident.glsl
//	           through all passes, of one step or of many                         wavefront.glsl
//
// tiling.go shapes the tiles, and trial.go times both ways. Both read their neighbours straight from
// the chunks below and above, so chunks have no halos. Only ranks exchange them (ring.go).
//
// Numbers that go by kind or change in time come from a table (numbers.go). A landscape, closed edges and terms
// in x, y and z give each chunk a world: a tag and the maps' values for each site, and for a margin around it.
//
// The means are summed on the device (sum.go). A step also looks for faults (faults.go), and
// the host reads what it found with the means (samples.go).
//
// The shaders are in shaders/fields. All take their arithmetic from pass.glsl, and end in the
// right-hand side, which source.go prints from the slab's rhs.Program.
package fields
