package particles

import (
	"errors"

	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/opengl"
	scheme "github.com/lotka-sim/lotka/internal/scheme/particles"
)

func washenbergerStartShader() string {
	return startShader("washenberger_start.glsl", map[string]any{"RECORD": recordWords, "ROWS": cellWords})
}

// Reset implements backend.Resetter. Its shader knows nothing of an outside.
func (e *washenbergerEngine) Reset(densities map[string]float64, seed uint64) error {
	if model.WorldOf(e.start.rules).Landscape.HasOutside() {
		return errors.ErrUnsupported
	}
	w := e.tiles
	start, fits, err := e.start.describe(densities, seed, w.device.Info)
	if err != nil {
		return err
	}
	if !fits {
		return e.start.copyFromHost(e, start, seed)
	}
	var totals [2]int
	w.invalidate()
	err = e.start.draw(w.device, start, seed, func(d *drawing) error {
		var parts []layerPart
		for _, part := range w.chunks {
			d.context.Clear(part.buffer.All())
			first, end, args := w.placeOf(part)
			for layer := range totals {
				parts = append(parts, d.newPart(layer, first, end))
				d.dispatch(parts[len(parts)-1], append(opengl.Words(layer, int(w.Bits)), args...), part.buffer.All())
			}
		}
		for _, part := range parts {
			total, _, err := d.accumulate(part)
			if err != nil {
				return err
			}
			totals[part.layer] += total
		}
		return nil
	})
	if err != nil {
		return err
	}
	w.fullest = (totals[0] + totals[1]) * scheme.TileSlots / e.start.array.Shape.Sites()
	return e.BeginDrawn(seed, totals[0], totals[1])
}

// placeOf returns a chunk's sites, and its axes as if it were a lattice of its own.
func (r *tileRecords) placeOf(part chunk) (first, end int, args []uint32) {
	axes, planeSites := r.Axes, 1
	for _, axis := range axes[:r.Dim-1] {
		planeSites *= axis.Side
	}
	last := &axes[r.Dim-1]
	first, end = part.first*last.Width+min(part.first, last.Wide), part.end*last.Width+min(part.end, last.Wide)
	*last = scheme.Axis{Side: end - first, Tiles: part.end - part.first, Width: last.Width, Wide: min(part.end, last.Wide) - min(part.first, last.Wide)}
	for _, axis := range axes {
		args = append(args, opengl.Words(axis.Side, axis.Tiles, axis.Width, axis.Wide)...)
	}
	return first * planeSites, end * planeSites, args
}
