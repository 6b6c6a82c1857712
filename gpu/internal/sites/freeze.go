package sites

import (
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/opengl"
)

// FrozenBytes implements lattice.Freezer.
func (e *engine) FrozenBytes() int { return 2 * (e.end - e.first) * e.sheetBytes }

// Freeze implements lattice.Freezer.
func (e *engine) Freeze(room []byte) (lattice.Source, error) {
	if err := e.hostCache.drop(); err != nil {
		return nil, err
	}
	var ranges []opengl.Range
	for _, part := range e.chunks {
		ranges = append(ranges, part.All())
	}
	err := e.device.Do(func(c *opengl.Context) error { return e.hostCache.downloads.ReadAll(c, room, ranges) })
	return &frozen{Plan: e.Plan, words: memory.View[uint32](room)}, err
}

// frozen is a rank's sheets on the host. They stay in the device's order of words until they are
// first read, so that the device does not wait for that.
type frozen struct {
	*Plan
	words       []uint32
	inHostOrder bool
}

func (f *frozen) Read(first int, dst []byte) error {
	if !f.inHostOrder {
		newWordOrder(f.scheme.Layout).toHost(f.words)
		f.inHostOrder = true
	}
	return f.readSheets(f.sheet, first, dst)
}

func (f *frozen) sheet(sheet int) []uint32 {
	if slab := sheet / 2; slab < f.first || slab >= f.end {
		return nil
	}
	return f.words[(sheet-2*f.first)*f.sheetBytes/4:][:f.sheetBytes/4]
}
