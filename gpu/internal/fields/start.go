package fields

import (
	"errors"
	"fmt"
	"math"

	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/opengl"
)

func startSource(precision int) string {
	return fmt.Sprintf("#define BITS %d\n#include \"fields/start.glsl\"\n", precision)
}

// Reset implements backend.Resetter. It draws only the blocks that reach into this rank's slab.
// It leaves formulas, and a landscape with an outside, to the host.
func (e *engine) Reset(densities map[string]float64, seed uint64) error {
	if e.World.Landscape.HasOutside() {
		return errors.ErrUnsupported
	}
	source, err := e.Rules.Start(e.Array, densities, seed)
	if err != nil {
		return err
	}
	start, ok := source.(model.FieldStart)
	if !ok {
		return errors.ErrUnsupported
	}
	err = e.device.Do(func(c *opengl.Context) (err error) {
		if e.starter == nil {
			if e.starter, err = c.Compile(startSource(e.Numerics.Precision)); err != nil {
				return err
			}
			e.starter.Cost = 1 << 16 // An invocation makes 256 values.
		}
		for field, unit := range start.Units {
			e.drawField(c, field, unit, seed)
		}
		return c.Finish()
	})
	if err != nil {
		return err
	}
	return e.Begin(seed, 0)
}

func (e *engine) drawField(c *opengl.Context, field int, unit float64, seed uint64) {
	mantissa, exponent := math.Frexp(math.Abs(unit))
	fraction, sign := uint64(mantissa*(1<<53))<<11, uint32(math.Float64bits(unit)>>63)<<31
	for _, part := range e.grid.chunks {
		site := e.FirstSite() + part.first
		first := site % model.StartBlock
		origin, end := field*e.Array.Shape.Sites()+site-first, first+part.sites
		args := []uint32{
			uint32(seed), uint32(seed >> 32), uint32(origin), uint32(origin >> 32), uint32(first), uint32(end), uint32(field * part.sites),
			uint32(fraction), uint32(fraction >> 32), uint32(exponent), sign,
		}
		c.Dispatch(e.starter, (end+model.StartBlock-1)/model.StartBlock, args, part.arrays[0].All())
	}
}
