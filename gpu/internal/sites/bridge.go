package sites

import "github.com/lotka-sim/lotka/internal/opengl"

// The bridge of an axis within the sheets is part of its rotations. That of the last axis joins sheets 0 and 2,
// which are never a pair. It is crossed in one of three ways:
//
//	in its rotations too      split, or fused with bands of several phases, which have both sheets at hand
//	through a stand-in        fused with bands of one phase: see withStandIn
//	in dispatches of its own  on a lattice that spans chunks or ranks

// hasBridge reports whether the last axis has gaps, and this rank holds slabs 0 and 1.
func (p *Plan) hasBridge() bool { return p.first == 0 && p.scheme.HasGaps(p.scheme.Dim()-1) }

func (p *Plan) bridgesApart() bool { return p.hasBridge() && !p.isWhole() }

// far returns the far end of the bridge. Without one, any range will do.
func (e *engine) far() opengl.Range {
	if !e.hasBridge() {
		return e.chunks[0].All()
	}
	holder := e.chunks[1/e.bufferSlabs]
	return holder.Range(2*(1-holder.first)*e.sheetBytes, e.sheetBytes)
}

// bridge crosses the bridge in a dispatch of its own, if this rank needs that.
func (e *engine) bridge(c *opengl.Context, way bridgeWay) {
	if !e.bridgesApart() {
		return
	}
	// A pass finds sheet 0 in the last pair of a middle phase, as if the first chunk were the lattice.
	in, face := e.lastPair(0, e.chunks[0].Buffer), e.passes.bridgeOnly(0, way)
	in.isLast, face.sheet = true, 1
	e.bridger.dispatch(c, face, clock{}, in)
}
