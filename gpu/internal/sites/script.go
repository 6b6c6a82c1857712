package sites

import (
	"slices"

	"github.com/lotka-sim/lotka/internal/scheme/checkerboard"
)

// visits is the visits from first up to end, counted from the beginning of some step.
type visits struct{ first, end int }

// cut returns the runs of visits in which the colour along an axis stays the same. Along the last
// axis these are the phases, where a step's last runs on into the next step's first.
func (v visits) cut(dim, axis int) (runs []visits) {
	for first := v.first; first < v.end; {
		end := first + 1
		for end < v.end && colourAlong(dim, axis, end) == colourAlong(dim, axis, first) {
			end++
		}
		runs, first = append(runs, visits{first, end}), end
	}
	return runs
}

func colourOf(dim, visit int) int { return checkerboard.Colour(dim, visit%checkerboard.Visits(dim)) }

func colourAlong(dim, axis, visit int) int { return colourOf(dim, visit) >> axis & 1 }

// script lists the passes that take a band through some whole phases.
type script struct {
	*passes
	// waveRows is the number of positions along the last axis but one that a wave takes at a time, or 0 for all.
	waveRows int
	list     []pass
	// sheet and haloPairs are those of the present phase.
	sheet, haloPairs int
}

// inPlace returns the script of a band that lies in the lattice. More than one phase needs a band that is the whole lattice.
func (p *passes) inPlace(v visits, waveRows int) []pass {
	s := &script{passes: p, waveRows: waveRows}
	for _, phase := range v.cut(p.Dim(), p.Dim()-1) {
		s.sheet = colourAlong(p.Dim(), p.Dim()-1, phase.first)
		s.phase(phase)
	}
	return s.list
}

// withStandIn returns the script of one phase, for bands that part sheets 0 and 2 although a bridge joins them.
// Work groups cannot wait for each other. So the one with sheet 2 leaves its short lanes in a stand-in before
// each middle phase, and takes them back after it.
func (p *passes) withStandIn(v visits, waveRows int) []pass {
	list, each := p.inPlace(v, waveRows), checkerboard.Visits(p.Dim())
	if colourAlong(p.Dim(), p.Dim()-1, v.first) == 1 {
		return list
	}
	if v.first%each != 0 {
		list = slices.Insert(list, 0, p.bridgeOnly(2, toFace))
	}
	if v.end%each != 0 {
		list = append(list, p.bridgeOnly(2, fromFace))
	}
	return list
}

// withHalo returns the script of a band that is copied with a halo. Each phase pairs the sheets
// in the other way, and so leaves out one more sheet at either end.
func (p *passes) withHalo(v visits) []pass {
	phases := v.cut(p.Dim(), p.Dim()-1)
	halo := p.haloSheets(len(phases))
	s := &script{passes: p, list: []pass{p.move(loadBand, 0, halo)}}
	for i, phase := range phases {
		s.sheet, s.haloPairs = i, halo-i
		s.phase(phase)
	}
	return append(s.list, p.move(storeBand, halo, 0))
}

// haloSheets returns the sheets that so many phases need on either side of a band. A short lane reaches two
// sheets further across its gap. It does so only once, as no copy is longer than the lattice.
func (p *passes) haloSheets(phases int) int { return phases - 1 + 2*bit(p.bridgesLast) }

func (s *script) add(passes ...pass) {
	for _, p := range passes {
		p.sheet, p.haloPairs = s.sheet, s.haloPairs
		s.list = append(s.list, p)
	}
}

func (s *script) phase(v visits) {
	last := s.Dim() - 1
	isMiddle := colourAlong(s.Dim(), last, v.first) == 1
	if isMiddle {
		s.add(s.rotations[last][1]...)
	}
	if last == 0 {
		s.visitRows(v, 0, 2, 1)
	} else {
		s.wave(v, last-1)
	}
	if isMiddle {
		s.add(s.rotations[last][0]...)
	}
}

// wave takes a phase along an axis within the sheets, a few rows (positions) at a time, so that they stay in
// the cache. The colour along that axis changes once or twice. Each run of one colour trails the one before
// by half a row, and begins half a row later: the halves that it skips wait until the wave has come round.
// It begins in row 1, so that each run comes last to the face and its far end, and can rotate just before.
func (s *script) wave(v visits, axis int) {
	rows, runs := s.Positions[axis], v.cut(s.Dim(), axis)
	stride, start := 2*rows, 2+colourAlong(s.Dim(), axis, v.first)
	if s.waveRows > 0 {
		stride = 2 * s.waveRows
	}
	for front := 0; front < 2*rows; front += stride {
		for i, run := range runs {
			from, to := start+max(i, front-i), start+front+stride-i
			if front+stride >= 2*rows {
				to = start + 2*rows + i
				if i > 0 {
					s.add(s.rotations[axis][colourAlong(s.Dim(), axis, run.first)]...)
				}
			}
			for ; from < to; from += stride {
				s.visitRows(run, from, min(from+stride, to), rows)
			}
		}
	}
}

// visitRows adds a run of visits to the halves of rows from one up to another. In 3D it rotates along x between them.
func (s *script) visitRows(v visits, from, to, rows int) {
	for number := v.first; number < v.end; number++ {
		if x := colourAlong(s.Dim(), 0, number); s.Dim() == 3 && number > v.first && x != colourAlong(3, 0, number-1) {
			for _, p := range s.rotations[0][x] {
				s.add(p.within(from, to-from, 2*rows))
			}
		}
		s.add(s.visit(number, colourOf(s.Dim(), number)).within(from/2, (to-from)/2, rows))
	}
}
