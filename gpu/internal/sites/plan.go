// Package sites runs the bit-sliced checkerboard in OpenGL compute shaders. The algorithm, the layout
// and the models' rules are in internal/scheme/checkerboard at the top of the module, and the GLSL is
// in shaders/sites. The files here, in an order for reading:
//
//	step.go     the order of the phases over chunks and ranks
//	script.go   the passes of a phase: its visits, and the rotations between them (pass.go)
//	bridge.go   where the bridge of the last axis is crossed
//	split.go    a dispatch for each pass
//	fused.go    a dispatch for whole phases; bands.go shares the lattice among its work groups
//	choose.go   which of the two runs
//	shaders.go  puts the GLSL together
package sites

import (
	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/opengl"
	"github.com/lotka-sim/lotka/internal/scheme/checkerboard"
)

const (
	// largestBuffer keeps every index well within 32 bits.
	largestBuffer = 1 << 30
	// guaranteedBlock is the storage block that OpenGL promises. Only --block-limit goes below it.
	guaranteedBlock = 128 << 20
)

// Plan is a checked request for an engine.
type Plan struct {
	scheme *checkerboard.Scheme
	info   opengl.Info
	ring   lattice.Ring
	// This rank has the slabs from first up to end, in buffers of at most bufferSlabs.
	first, end, bufferSlabs int
	sheetBytes              int
	passes                  *passes
	asked                   backend.Dispatch
	bands                   bands
	wideLoads               bool
}

// Prepare plans an engine on a device. The ring may be nil.
func Prepare(scheme *checkerboard.Scheme, info opengl.Info, ring lattice.Ring, asked backend.Dispatch) (*Plan, error) {
	first, end, err := scheme.RankSlabs(ring)
	if err != nil {
		return nil, err
	}
	sheetBytes := 4 * scheme.SheetWords()
	info = info.WithRoomFor(min(2*sheetBytes, guaranteedBlock))
	limit := min(info.Limits.BlockBytes, largestBuffer)
	if 2*sheetBytes > limit {
		return nil, usage.Refusef("size %v: one slab of it takes %d bytes, and this GPU binds at most %d at once", scheme.Shape, 2*sheetBytes, limit).
			Use(usage.LongestSideLast, usage.OnCPU)
	}
	p := &Plan{
		scheme: scheme, info: info, ring: ring, first: first, end: end, bufferSlabs: min(limit/(2*sheetBytes), end-first),
		sheetBytes: sheetBytes, asked: asked, wideLoads: info.Software,
	}
	p.passes = newPasses(scheme, p.isWhole())
	p.info = info.WithRoomFor(4 * (len(p.passes.masks) + len(scheme.ParamTable())))
	if first < end && asked != backend.Split {
		p.bands = p.passes.cheapestBands(p.bufferSlabs, p.isWhole(), limit)
	}
	return p, nil
}

// isWhole reports whether one buffer holds the lattice.
func (p *Plan) isWhole() bool { return p.ring == nil && p.bufferSlabs == p.end-p.first }

// Bytes returns the memory that the engine needs on the device.
func (p *Plan) Bytes() int {
	copies, scratch, spare := p.haloBytes()
	return (2*(p.end-p.first)+1)*p.sheetBytes + p.chunksAtOnce()*p.scratchBytes() + copies + scratch + spare + p.standInBytes()
}

// chunksAtOnce returns the number of chunks that run side by side, so that their work groups fill a card. Each needs a scratch.
func (p *Plan) chunksAtOnce() int {
	const most = 4
	if p.first == p.end {
		return 0
	}
	return min(most, ceilDiv(min(p.end-p.first, 2*multiprocessors), p.bufferSlabs))
}

// scratchBytes returns the room for the faces of a chunk that are copied while they are rotated.
func (p *Plan) scratchBytes() int {
	each, last := p.passes.scratchElements()
	return max(2, (p.bufferSlabs-1)*each+last) * p.passes.elementBytes()
}
