package particles

import (
	"encoding/binary"
	"slices"

	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/opengl"
	scheme "github.com/lotka-sim/lotka/internal/scheme/particles"
)

// A tile's record, as washenberger.glsl lays it out.
const (
	cellWords      = 2 * scheme.TileSlots
	tileRows       = 8
	suspendedWords = 8
	recordWords    = cellWords + tileRows + suspendedWords
	recordBytes    = 4 * recordWords

	stagingBytes = 4 << 20
)

// tileRecords holds the tiles on the device, and reads and writes them through a staging copy of whole planes.
type tileRecords struct {
	scheme.Tiling
	planeTiles int
	device     *opengl.Device
	chunks     []chunk
	// fullest is the most particles in a tile that has been written.
	fullest int

	// staging is a copy of the tiles from firstTile on, which lie at an offset in buffer.
	staging   []uint32
	firstTile int
	buffer    *opengl.Buffer
	offset    int
	changed   bool
}

// invalidate drops the staging copy, as the device is about to move on.
func (r *tileRecords) invalidate() { r.staging = r.staging[:0] }

// Read implements lattice.Source.
func (r *tileRecords) Read(first int, dst []byte) error {
	return r.each(first, len(dst)/4, func(i int, cell *uint32) { binary.LittleEndian.PutUint32(dst[4*i:], *cell) })
}

// Write implements lattice.Sink.
func (r *tileRecords) Write(first int, src []byte) error {
	return r.each(first, len(src)/4, func(i int, cell *uint32) { *cell, r.changed = binary.LittleEndian.Uint32(src[4*i:]), true })
}

func (r *tileRecords) each(first, count int, use func(i int, cell *uint32)) error {
	return r.device.Do(func(c *opengl.Context) (err error) {
		r.Spans(first, count, func(tile, species, slot, done, length int) {
			if err == nil && (tile < r.firstTile || tile >= r.firstTile+len(r.staging)/recordWords) {
				err = r.stage(c, tile/r.planeTiles)
			}
			for i := 0; i < length && err == nil; i++ {
				use(done+i, &r.staging[(tile-r.firstTile)*recordWords+2*(slot+i)+species])
			}
		})
		r.flush(c)
		return err
	})
}

func (r *tileRecords) stage(c *opengl.Context, plane int) error {
	r.flush(c)
	planeWords := r.planeTiles * recordWords
	part := r.chunks[plane/r.chunks[0].end]
	words := min(part.end-plane, max(1, stagingBytes/4/planeWords)) * planeWords
	r.staging = slices.Grow(r.staging[:0], words)[:words]
	r.firstTile, r.buffer, r.offset = plane*r.planeTiles, part.buffer, 4*(plane-part.first)*planeWords
	return c.Download(memory.View[byte](r.staging), r.buffer, r.offset)
}

func (r *tileRecords) flush(c *opengl.Context) {
	if !r.changed {
		return
	}
	for record := range slices.Chunk(r.staging, recordWords) {
		clear(record[cellWords:])
		for cell, count := range record[:cellWords] {
			// The sum of a row that is too crowded need only be too large, and its tile's must not wrap.
			row := &record[cellWords+cell/(cellWords/tileRows)]
			*row = min(*row+count, 2*model.MaxCrowd)
		}
		particles := 0
		for _, row := range record[cellWords:][:tileRows] {
			particles += int(row)
		}
		r.fullest = max(r.fullest, particles)
	}
	c.Upload(r.buffer, r.offset, memory.View[byte](r.staging))
	r.changed = false
}

func (r *tileRecords) Close() error { return r.device.Close() }
