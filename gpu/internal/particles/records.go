package particles

import (
	"encoding/binary"
	"slices"

	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/opengl"
	scheme "github.com/lotka-sim/lotka/internal/scheme/particles"
)

// A tile's record, as visit.glsl lays it out.
const (
	cellWords   = 2 * scheme.TileSlots
	tileRows    = 8
	asideWords  = 8
	recordWords = cellWords + tileRows + asideWords
	recordBytes = 4 * recordWords

	windowBytes = 4 << 20
)

// records holds the tiles on the device, and reads and writes them through a window of whole layers.
type records struct {
	scheme.Tiling
	layerTiles int
	device     *opengl.Device
	slabs      []slab

	// window is a copy of the tiles from firstTile on, which lie at an offset in home.
	window    []uint32
	firstTile int
	home      *opengl.Buffer
	offset    int
	changed   bool
}

// forget drops the window, as the device is about to move on.
func (r *records) forget() { r.window = r.window[:0] }

// Read implements lattice.Source.
func (r *records) Read(first int, dst []byte) error {
	return r.each(first, len(dst)/4, func(i int, cell *uint32) { binary.LittleEndian.PutUint32(dst[4*i:], *cell) })
}

// Write implements lattice.Sink.
func (r *records) Write(first int, src []byte) error {
	return r.each(first, len(src)/4, func(i int, cell *uint32) { *cell, r.changed = binary.LittleEndian.Uint32(src[4*i:]), true })
}

func (r *records) each(first, count int, use func(i int, cell *uint32)) error {
	return r.device.Do(func(c *opengl.Context) (err error) {
		r.Runs(first, count, func(tile, species, slot, done, length int) {
			if err == nil && (tile < r.firstTile || tile >= r.firstTile+len(r.window)/recordWords) {
				err = r.slide(c, tile/r.layerTiles)
			}
			for i := 0; i < length && err == nil; i++ {
				use(done+i, &r.window[(tile-r.firstTile)*recordWords+2*(slot+i)+species])
			}
		})
		r.flush(c)
		return err
	})
}

func (r *records) slide(c *opengl.Context, layer int) error {
	r.flush(c)
	layerWords := r.layerTiles * recordWords
	s := r.slabs[layer/r.slabs[0].end]
	words := min(s.end-layer, max(1, windowBytes/4/layerWords)) * layerWords
	r.window = slices.Grow(r.window[:0], words)[:words]
	r.firstTile, r.home, r.offset = layer*r.layerTiles, s.buffer, 4*(layer-s.first)*layerWords
	return c.Download(memory.View[byte](r.window), r.home, r.offset)
}

func (r *records) flush(c *opengl.Context) {
	if !r.changed {
		return
	}
	for record := range slices.Chunk(r.window, recordWords) {
		clear(record[cellWords:])
		for cell, count := range record[:cellWords] {
			// The sum of a row that is too crowded need only be too large, and its tile's must not wrap.
			row := &record[cellWords+cell/(cellWords/tileRows)]
			*row = min(*row+count, 2*model.MaxCrowd)
		}
	}
	c.Upload(r.home, r.offset, memory.View[byte](r.window))
	r.changed = false
}

func (r *records) Close() error { return r.device.Close() }
