package sites

import (
	"github.com/lotka-sim/lotka/internal/scheme/checkerboard"
	"github.com/lotka-sim/lotka/internal/scheme/circuit"
)

// script holds every call of a kernel that a slab needs. It is worked out once, and all workers read it.
type script struct {
	phases [3]phase
	// handovers holds, for a phase and the one that follows it, the last run of one and the first of the other.
	handovers [3][3][2]circuit.Run
	// wrap rotates the lattice's first sheet to a colour of the last axis. bridge copies the short
	// lanes of that axis from one sheet to another.
	wrap   [2][]job
	bridge []job
	count  countList
	scratch
}

func newScript(scheme *checkerboard.Scheme) *script {
	s := &script{}
	r, last, sheet := newRotations(scheme.Layout, &s.scratch), scheme.Dim()-1, upTo(scheme.SheetBlocks())
	for i, visits := range checkerboard.Phases(scheme.Dim()) {
		s.phases[i] = newPhase(r, visits)
	}
	for i, p := range s.phases {
		for k, next := range s.phases {
			s.handovers[i][k] = [2]circuit.Run{p.visits[len(p.visits)-1], next.visits[0]}
		}
	}
	for colour := range s.wrap {
		s.wrap[colour] = r.rotate(last, colour, 1, sheet)
	}
	if scheme.HasGaps(last) {
		s.bridge = []job{r.bridge(last, [2]int{0, 1}, sheet, sheet)}
	}
	s.count = newCountList(scheme, &s.scratch)
	return s
}
