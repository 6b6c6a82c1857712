package sites

import (
	"slices"

	"github.com/lotka-sim/lotka/internal/scheme/checkerboard"
	"github.com/lotka-sim/lotka/internal/scheme/circuit"
)

// batchPlanes is the number of planes that are copied at once, for bits that leave their words.
const batchPlanes = 8

// rotations turns the rotations and bridges of a layout into jobs.
type rotations struct {
	checkerboard.Layout
	// by is indexed by axis and colour, and holds nil for an axis that is not folded.
	by [3][2]*checkerboard.Rotation
	// These are offsets in scratch memory: of a rotation's masks and shifts, of an axis's short lanes, and of the copies.
	masks   [3][2]int
	bridges [3]int
	copies  int
}

func newRotations(layout checkerboard.Layout, s *scratch) *rotations {
	r := &rotations{Layout: layout}
	for axis := range layout.Dim() {
		r.by[axis] = layout.Rotations(axis)
		for colour, by := range r.by[axis] {
			switch {
			case by == nil:
			case by.InWord:
				r.masks[axis][colour] = s.add(vectorsOf(by.Shifts()))
			default:
				shift, wrapShift := uint32(by.Offset&31), uint32(by.WrapOffset&31)
				r.masks[axis][colour] = s.add(forEachSite(by.Wraps), vectorsOf(shift, 32-shift, wrapShift, 32-wrapShift))
			}
		}
		if layout.HasGaps(axis) {
			r.bridges[axis] = s.add(forEachSite(layout.Bridge(axis)))
		}
	}
	// A rotation may read a plane's length before and after the copies, but ignores it.
	r.copies = s.add(make([]uint32, (batchPlanes+2)*checkerboard.PlaneWords)) + planeBytes
	return r
}

// planesOf returns the offsets of some blocks' planes.
func (r *rotations) planesOf(blocks []int) (offsets []int) {
	for _, block := range blocks {
		for plane := range r.Planes {
			offsets = append(offsets, (block*r.Planes+plane)*planeBytes)
		}
	}
	return offsets
}

// rotate returns the jobs that give some blocks of a sheet an axis's colour.
func (r *rotations) rotate(axis, colour, sheet int, face []int) (jobs []job) {
	by, masks := r.by[axis][colour], r.masks[axis][colour]
	if by == nil {
		return nil
	}
	if by.InWord {
		return []job{sheetJob(inWordKernel, sheet, r.planesOf(face), func(int) offsets { return offsets{2: masks} })}
	}
	// A rotation reads beyond its plane, and what lies beyond a sheet may be another worker's, or nothing.
	var copied, inPlace []int
	for _, plane := range r.planesOf(face) {
		if r.Parts() > checkerboard.InPlaceParts || plane == 0 || plane+planeBytes == 4*r.SheetWords() {
			copied = append(copied, plane)
		} else {
			inPlace = append(inPlace, plane)
		}
	}
	for batch := range slices.Chunk(copied, batchPlanes) {
		copyOf := func(i int) int { return r.copies + i*planeBytes }
		jobs = append(jobs, sheetJob(copyKernel, sheet, batch, func(i int) offsets { return offsets{2: copyOf(i)} }))
		jobs = append(jobs, acrossJob(by, masks, sheet, batch, copyOf))
	}
	if len(inPlace) > 0 {
		j := acrossJob(by, masks, sheet, inPlace, func(i int) int { return inPlace[i] })
		j.inPlace = true
		jobs = slices.Insert(jobs, min(len(jobs), 1), j) // The copy has time to reach the cache.
	}
	return jobs
}

// acrossJob rotates some planes whose bits leave their words. It reads plane i at source(i).
func acrossJob(by *checkerboard.Rotation, masks, sheet int, planes []int, source func(i int) int) job {
	if by.Offset%8 == 0 {
		return sheetJob(bytesKernel, sheet, planes, func(i int) offsets {
			return offsets{2: masks, 3: source(i) + by.Offset/8, 4: source(i) + by.WrapOffset/8}
		})
	}
	return sheetJob(bitsKernel, sheet, planes, func(i int) offsets {
		plain, wrapped := source(i)+by.Offset>>5*4, source(i)+by.WrapOffset>>5*4
		return offsets{2: masks, 3: plain, 4: plain + 4, 5: wrapped, 6: wrapped + 4}
	})
}

// bridge returns the job that copies an axis's short lanes from some blocks to others.
func (r *rotations) bridge(axis int, sheets [2]int, to, from []int) job {
	sources := r.planesOf(from)
	j := sheetJob(bridgeKernel, 0, r.planesOf(to), func(i int) offsets { return offsets{1: sources[i], 2: r.bridges[axis]} })
	j.sheets = sheets
	return j
}

// turn returns all the jobs that change an axis's colour on some blocks of both sheets.
// behind holds the same blocks of position 1.
func (r *rotations) turn(axis, colour int, face, behind []int) (jobs []job) {
	for sheet := range 2 {
		if r.HasGaps(axis) && colour == 1 {
			jobs = append(jobs, r.bridge(axis, [2]int{sheet, sheet}, face, behind))
		}
		jobs = append(jobs, r.rotate(axis, colour, sheet, face)...)
		if r.HasGaps(axis) && colour == 0 {
			jobs = append(jobs, r.bridge(axis, [2]int{sheet, sheet}, behind, face))
		}
	}
	return jobs
}

type offsets = [circuit.MaxPointers]int

// sheetJob returns a job with a run for each of some planes, at pointer 0.
func sheetJob(kernel kernelKind, sheet int, planes []int, others func(i int) offsets) job {
	j := job{kernel: kernel, sheets: [2]int{sheet, sheet}, runs: make([]circuit.Run, len(planes))}
	for i, plane := range planes {
		j.runs[i].Offsets = others(i)
		j.runs[i].Offsets[0] = plane
	}
	return j
}
