// Package sites runs the bit-sliced checkerboard in OpenGL compute shaders. The algorithm, the layout
// and the models' rules are in internal/scheme/checkerboard at the top of the module, and the GLSL is
// in shaders/sites. Here, step.go dispatches the visits, and shaders.go puts their GLSL together.
package sites

import (
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/opengl"
	"github.com/lotka-sim/lotka/internal/scheme/checkerboard"
)

// largestBuffer keeps every index well within 32 bits.
const largestBuffer = 1 << 30

// Plan is a checked request for an engine.
type Plan struct {
	scheme *checkerboard.Scheme
	info   opengl.Info
	ring   lattice.Ring
	// This rank has the slabs from first up to end, in buffers of at most bufferSlabs.
	first, end, bufferSlabs int
	sheetBytes              int
}

// Prepare plans an engine on a device. The ring may be nil.
func Prepare(scheme *checkerboard.Scheme, info opengl.Info, ring lattice.Ring) (*Plan, error) {
	first, end, err := scheme.RankSlabs(ring)
	if err != nil {
		return nil, err
	}
	sheetBytes, limit := 4*scheme.SheetWords(), min(info.Limits.BlockBytes, largestBuffer)
	if 2*sheetBytes > limit {
		return nil, usage.Refusef("size %v: one slab of it takes %d bytes, and this GPU binds at most %d at once", scheme.Shape, 2*sheetBytes, limit).
			Use(usage.LongestSideLast, "sides with more factors of 2", usage.OnCPU)
	}
	return &Plan{scheme, info, ring, first, end, min(limit/(2*sheetBytes), end-first), sheetBytes}, nil
}

// Bytes returns the memory that the engine needs on the device.
func (p *Plan) Bytes() int { return (2*(p.end-p.first)+1)*p.sheetBytes + p.scratchBytes() }

// scratchBytes returns the size of the largest face that is copied while it is rotated.
func (p *Plan) scratchBytes() int {
	size := p.sheetBytes
	for axis := range p.scheme.Dim() - 1 {
		if rotation := p.scheme.Rotations(axis)[0]; rotation != nil && !rotation.InWord {
			size = max(size, p.bufferSlabs*p.sheetBytes/p.scheme.Positions[axis])
		}
	}
	return size
}
