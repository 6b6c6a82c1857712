package live

import (
	"github.com/lotka-sim/lotka/internal/core/landscape"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/section"
	"github.com/lotka-sim/lotka/internal/opengl/picture"
	"github.com/lotka-sim/lotka/internal/output/figure"
	"github.com/lotka-sim/lotka/internal/run/sim"
	"github.com/lotka-sim/lotka/internal/scheme/particles"
)

// Frame is a grid's float32 values, indexed [layer][z][y][x]. It lasts until the session is used again.
type Frame struct {
	section.Grid
	section.Extremes
	// On the gpu back end the values are in the OpenGL buffer of that name, and Values is nil.
	Buffer uint32
	Values []float32
	// Kinds is what the grid's Kinds returns. It is never changed, so the same slice means the same kinds.
	Kinds []byte
	// Outlined is that of figure.KindMap, for a line or a plane.
	Outlined bool
}

// camera takes frames of an engine's present state.
type camera func(section.Grid) (Frame, error)

func newCamera(s *sim.Simulation) (camera, error) {
	array, blank := s.Plan.Array(), blankFrames(model.WorldOf(s.Plan.Model.Rules).Landscape)
	if holder, is := onDevice(s.Engine); is {
		sampler, err := picture.NewSampler(holder.PictureLayout(), array.Layers)
		return func(grid section.Grid) (Frame, error) {
			frame := blank(grid)
			sampled, err := sampler.Sample(grid, s.Step, frame.Kinds)
			if err != nil {
				return Frame{}, err
			}
			frame.Extremes, frame.Buffer = sampled.Extremes, sampled.Buffer.ID()
			return frame, nil
		}, err
	}
	return func(grid section.Grid) (Frame, error) {
		values, err := grid.Read(array, s.Engine)
		if err != nil {
			return Frame{}, err
		}
		frame := blank(grid)
		frame.Extremes, frame.Values = section.ExtremesOf(values, array.Layers, frame.Kinds), values
		return frame, nil
	}, nil
}

// blankFrames makes frames that have only their kinds. It keeps the last two, which are the slice and the volume.
func blankFrames(land *landscape.Landscape) func(section.Grid) Frame {
	var last, before Frame
	return func(grid section.Grid) Frame {
		if grid != last.Grid {
			if last, before = before, last; grid != last.Grid {
				last = blankFrame(land, grid)
			}
		}
		return last
	}
}

func blankFrame(land *landscape.Landscape, grid section.Grid) Frame {
	frame, columns := Frame{Grid: grid, Kinds: grid.Kinds(land)}, grid.Count[0]
	if columns == 1 {
		columns = grid.Count[1] // A slice across x.
	}
	frame.Outlined = frame.Kinds != nil && figure.NewKindMap(land, frame.Kinds, columns).Outlined
	return frame
}

// onDevice returns the part of an engine that holds its lattice, if that is on a GPU.
func onDevice(engine any) (picture.Lattice, bool) {
	if particles, wraps := engine.(interface{ Lattice() particles.Stepper }); wraps {
		engine = particles.Lattice()
	}
	holder, is := engine.(picture.Lattice)
	return holder, is
}
