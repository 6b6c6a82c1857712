package sites

import (
	"github.com/lotka-sim/lotka/internal/opengl"
	"github.com/lotka-sim/lotka/internal/scheme/checkerboard"
)

// stepper is a way to dispatch visits: fused or split.
type stepper interface {
	// phases is the most phases that run takes at once, on a span that is the whole lattice. On any others it takes one.
	phases() int
	// run takes some spans, which share no sheet, through the visits side by side.
	run(c *opengl.Context, spans []span, from clock, v visits)
	free(c *opengl.Context)
}

// clock is what the random numbers and the rates depend on, besides the place.
type clock struct {
	seed uint64
	step int64
	// inBatch is the step's place in its batch.
	inBatch int
}

// span is some pairs of sheets of a chunk. In a middle phase, pair i has the upper sheet of slab i and the lower of the next.
type span struct {
	*chunk
	firstPair, pairs int
	// high holds the upper sheets. It is not the chunk's own buffer for the pair that ends in the next chunk.
	high    *opengl.Buffer
	scratch *opengl.Buffer
	// far is the far end of the bridge along the last axis.
	far opengl.Range
	// isLast says that the chunk ends the lattice.
	isLast bool
}

// hasLastPair reports whether the span has the pair where the lanes of the last axis meet.
func (s span) hasLastPair() bool { return s.isLast && s.firstPair+s.pairs == s.slabs() }

// rig is what both steppers bind and pass to their shaders.
type rig struct {
	*passes
	scheme *checkerboard.Scheme
	// masks holds those of the passes, and after them a batch's parameters if they are many.
	masks *opengl.Buffer
	// scratchStride is the scratch memory of a pair, in elements.
	scratchStride int
}

// args returns the arguments in shaders/sites/pass.glsl. own is at most passWords of them.
func (r *rig) args(s span, from clock, firstSheet int, own []uint32) []uint32 {
	counter := checkerboard.Counter(r.Dim(), from.step, 0, 0)
	args := []uint32{uint32(from.seed), uint32(from.seed >> 32), counter[2], counter[3]}
	args = append(args, opengl.Words(r.Columns(), r.Rows(), r.scratchStride, s.first, 2*s.slabs(), bit(s.isLast), firstSheet, s.pairs)...)
	args = append(append(args, own...), make([]uint32, passWords-len(own))...)
	if r.scheme.HasManyParams() {
		return append(args, uint32(len(r.passes.masks)+from.inBatch*r.scheme.ParamStride()))
	}
	return append(args, r.scheme.Params...)
}
