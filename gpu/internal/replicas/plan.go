// Package replicas runs the checkerboard on many replicas of a small lattice, with one in each bit of a
// word. It gives the bits of the processor's bundles, which internal/scheme/checkerboard at the top of the module
// describes. The GLSL is in shaders/sites/replicas*.glsl.
package replicas

import (
	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/opengl"
	"github.com/lotka-sim/lotka/internal/scheme/checkerboard"
)

const (
	// largestBuffer keeps every index well within 32 bits.
	largestBuffer = 1 << 30
	// countBytes is the room for the counts that gather on the device before they are read, if a row needs no more.
	countBytes = 1 << 20
	// wordBytes is the size of an entry of Words in replicas_visit.glsl.
	wordBytes = 16
)

// Plan is a checked request for an engine.
type Plan struct {
	*layout
	info  opengl.Info
	asked backend.Dispatch
	// The replicas lie in some words, which may hold others too. A buffer has the lattices of at most bufferWords.
	replicas, span lattice.Span
	bufferWords    int
	sets           []int
	// A buffer's counts have room for so many rows.
	batchRows int
}

// Prepare plans an engine for some replicas, counted from 0.
func Prepare(scheme *checkerboard.Scheme, replicas lattice.Span, info opengl.Info, asked backend.Dispatch) *Plan {
	p := &Plan{layout: newLayout(scheme), asked: asked, replicas: replicas, span: replicas.InUnitsOf(checkerboard.WordReplicas), sets: scheme.CountedSets()}
	// One word's lattice is far below what OpenGL promises, and no table is larger.
	each := max(4*p.words(), p.rowBytes(1))
	p.info = info.WithRoomFor(max(each, 4*len(scheme.ParamTable())))
	limit := min(p.info.Limits.BlockBytes, largestBuffer)
	p.bufferWords = min(limit/each, p.span.Len())
	p.batchRows = max(1, min(countBytes, limit)/p.rowBytes(p.bufferWords))
	return p
}

// rowBytes returns the size of one row's counts for some words.
func (p *Plan) rowBytes(words int) int { return 4 * checkerboard.WordReplicas * len(p.sets) * words }

// Bytes returns the memory that the engine needs on the device.
func (p *Plan) Bytes() int {
	return p.span.Len()*(4*p.words()+wordBytes) + p.batchRows*p.rowBytes(p.span.Len()) + 8*len(p.items) + 4*p.slots<<p.Dim()
}

// groupSize gives a word's items an invocation each, as far as registers allow.
func (p *Plan) groupSize() int {
	if len(p.items) > 128 {
		return 256
	}
	return 64
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }
