package live

import (
	"github.com/lotka-sim/lotka/internal/core/section"
	"github.com/lotka-sim/lotka/internal/opengl/picture"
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
}

// camera takes frames of an engine's present state.
type camera func(section.Grid) (Frame, error)

func newCamera(s *sim.Simulation) (camera, error) {
	array := s.Plan.Array()
	if holder, is := onDevice(s.Engine); is {
		sampler, err := picture.NewSampler(holder.PictureLayout(), array.Layers)
		return func(grid section.Grid) (Frame, error) {
			sampled, err := sampler.Sample(grid, s.Step)
			if err != nil {
				return Frame{}, err
			}
			return Frame{Grid: grid, Extremes: sampled.Extremes, Buffer: sampled.Buffer.ID()}, nil
		}, err
	}
	return func(grid section.Grid) (Frame, error) {
		values, err := grid.Read(array, s.Engine)
		if err != nil {
			return Frame{}, err
		}
		return Frame{Grid: grid, Extremes: section.ExtremesOf(values, array.Layers, nil), Values: values}, nil
	}, nil
}

// onDevice returns the part of an engine that holds its lattice, if that is on a GPU.
func onDevice(engine any) (picture.Lattice, bool) {
	if particles, wraps := engine.(interface{ Lattice() particles.Stepper }); wraps {
		engine = particles.Lattice()
	}
	holder, is := engine.(picture.Lattice)
	return holder, is
}
