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

// table is the window's own copy of frames, which outlives an engine.
type table struct {
	section.Grid
	buffer uint32
	size   int
}

// take stores a frame as number index of count.
func (t *table) take(frame live.Frame, layers, index, count int) {
	if t.buffer == 0 {
		gl.GenBuffers(1, &t.buffer)
	}
	gl.BindBuffer(gl.COPY_WRITE_BUFFER, t.buffer)
	bytes := 4 * layers * frame.Cells()
	if t.Grid = frame.Grid; t.size != count*bytes {
		t.size = count * bytes
		gl.BufferData(gl.COPY_WRITE_BUFFER, t.size, nil, gl.DYNAMIC_DRAW)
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

// tables implements live.Screen.
type tables struct {
	layers        int
	plane, volume table
	// rows counts those of the space-time plot, which plane holds as a ring.
	rows int
}

func (t *tables) Plane(frame live.Frame)  { t.plane.take(frame, t.layers, 0, 1) }
func (t *tables) Volume(frame live.Frame) { t.volume.take(frame, t.layers, 0, 1) }

func (t *tables) Row(frame live.Frame, first bool) {
	if first {
		t.rows = 0
	}
	t.plane.take(frame, t.layers, t.rows%historyRows, historyRows)
	t.rows++
}
