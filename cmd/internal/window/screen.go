//go:build cgo && !nogpu && linux

package window

import (
	"unsafe"

	"github.com/go-gl/gl/v4.6-core/gl"

	"github.com/lotka-sim/lotka/cmd/internal/live"
	"github.com/lotka-sim/lotka/internal/core/section"
)

// historyRows is the height of the space-time plot.
const historyRows = 700

// cellBuffer is the window's own copy of frames, which outlives an engine.
type cellBuffer struct {
	section.Grid
	buffer uint32
	size   int
	// kindBuffer holds kinds, with a byte for each cell.
	kindBuffer uint32
	kinds      []byte
	outlined   bool
}

// storeKinds copies a frame's kinds in, unless they are there already.
func (b *cellBuffer) storeKinds(frame live.Frame) {
	if b.kindBuffer == 0 {
		gl.GenBuffers(1, &b.kindBuffer)
	} else if len(frame.Kinds) == len(b.kinds) && (b.kinds == nil || &frame.Kinds[0] == &b.kinds[0]) {
		return
	}
	b.kinds, b.outlined = frame.Kinds, frame.Outlined
	// The shader reads whole words, and needs a buffer even where there are no kinds.
	words := make([]byte, len(b.kinds)/4*4+4)
	copy(words, b.kinds)
	gl.BindBuffer(gl.COPY_WRITE_BUFFER, b.kindBuffer)
	gl.BufferData(gl.COPY_WRITE_BUFFER, len(words), unsafe.Pointer(&words[0]), gl.STATIC_DRAW)
}

// store copies a frame in, as number index of count.
func (b *cellBuffer) store(frame live.Frame, layers, index, count int) {
	b.storeKinds(frame)
	if b.buffer == 0 {
		gl.GenBuffers(1, &b.buffer)
	}
	gl.BindBuffer(gl.COPY_WRITE_BUFFER, b.buffer)
	bytes := 4 * layers * frame.Cells()
	if b.Grid = frame.Grid; b.size != count*bytes {
		b.size = count * bytes
		// A frame is read many times for each that it is written, and under WSL2 a dynamic buffer lies in the host's memory.
		hint := uint32(gl.STATIC_COPY)
		if frame.Values != nil {
			hint = gl.STATIC_DRAW
		}
		gl.BufferData(gl.COPY_WRITE_BUFFER, b.size, nil, hint)
	}
	if frame.Values != nil {
		gl.BufferSubData(gl.COPY_WRITE_BUFFER, index*bytes, bytes, unsafe.Pointer(&frame.Values[0]))
		return
	}
	// The engine's context has finished, and binding the buffer anew shows its changes here.
	gl.BindBuffer(gl.COPY_READ_BUFFER, frame.Buffer)
	gl.CopyBufferSubData(gl.COPY_READ_BUFFER, gl.COPY_WRITE_BUFFER, 0, index*bytes, bytes)
	gl.BindBuffer(gl.COPY_READ_BUFFER, 0)
	gl.Finish()
}

// screen implements live.Screen.
type screen struct {
	layers        int
	plane, volume cellBuffer
	// rows counts those of the space-time plot, which plane holds as a ring.
	rows int
}

func (s *screen) Plane(frame live.Frame)  { s.plane.store(frame, s.layers, 0, 1) }
func (s *screen) Volume(frame live.Frame) { s.volume.store(frame, s.layers, 0, 1) }

func (s *screen) Row(frame live.Frame, first bool) {
	if first {
		s.rows = 0
	}
	s.plane.store(frame, s.layers, s.rows%historyRows, historyRows)
	s.rows++
}
