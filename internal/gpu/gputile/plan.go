// Package gputile runs the checkerboard of site models in OpenGL compute shaders.
package gputile

import (
	"github.com/lotka-sim/lotka/internal/checkerboard"
	"github.com/lotka-sim/lotka/internal/gpu/opengl"
	"github.com/lotka-sim/lotka/internal/lattice"
	"github.com/lotka-sim/lotka/internal/usage"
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
	if ring != nil && ring.Size() == 1 {
		ring = nil
	}
	first, end, err := scheme.Share(ring)
	if err != nil {
		return nil, err
	}
	sheetBytes, limit := 4*scheme.SheetWords(), min(info.Limits.BlockBytes, largestBuffer)
	if 2*sheetBytes > limit {
		return nil, usage.Errorf("size %v: one slab of it takes %d bytes, and this GPU binds at most %d at once; "+
			"put the longest side last, use sides with more factors of 2, or --backend cpu", scheme.Shape, 2*sheetBytes, limit)
	}
	return &Plan{scheme, info, ring, first, end, min(limit/(2*sheetBytes), end-first), sheetBytes}, nil
}

// Bytes returns the memory that the engine needs on the device.
func (p *Plan) Bytes() int { return (2*(p.end-p.first)+1)*p.sheetBytes + p.asideBytes() }

// asideBytes returns the size of the largest face that is copied while it is turned.
func (p *Plan) asideBytes() int {
	size := p.sheetBytes
	for axis := range p.scheme.Dim() - 1 {
		if turn := p.scheme.Turns(axis)[0]; turn != nil && !turn.InWord {
			size = max(size, p.bufferSlabs*p.sheetBytes/p.scheme.Positions[axis])
		}
	}
	return size
}
