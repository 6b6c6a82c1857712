package live

import (
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/section"
)

// The things that a 3D lattice is shown as.
const (
	sliceAndVolume = iota
	volumeAlone
	sliceAlone
	modes
)

// View says which parts of the lattice are shown.
type View struct {
	Shape lattice.Shape
	// The slice lies across Axis, at Position.
	Axis, Position int
	// Only is the one class that the volume shows, or -1 for all.
	Only int
	// KindsAlone shows the landscape in place of the state.
	KindsAlone bool
	mode       int
}

func newView(shape lattice.Shape) View {
	return View{Shape: shape, Axis: 2, Position: shape.Sides()[2] / 2, Only: -1}
}

// ShowsPlane reports whether there is a flat picture.
func (s View) ShowsPlane() bool { return len(s.Shape) < 3 || s.mode != volumeAlone }

// ShowsVolume reports whether there is a volume.
func (s View) ShowsVolume() bool { return len(s.Shape) == 3 && s.mode != sliceAlone }

func (s View) planeGrid() section.Grid {
	return section.Square(s.Shape, planeCells).At(s.Axis, s.Position)
}

func (s *View) setSliceAxis(axis int) {
	if len(s.Shape) == 3 {
		s.Axis, s.Position = axis, s.Shape[axis]/2
	}
}

// moveSlice goes round the lattice in at most 128 moves.
func (s *View) moveSlice(direction int) {
	side := s.Shape.Sides()[s.Axis]
	s.Position = (s.Position + side + direction*max(1, side/volumeCells)) % side
}
