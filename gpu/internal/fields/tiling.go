package fields

import (
	"iter"
	"math"
	"slices"
	"sort"

	"github.com/lotka-sim/lotka/internal/opengl"
	"github.com/lotka-sim/lotka/internal/scheme/stencil"
)

// What every device grants a work group, and the unit in which a card moves memory.
const (
	sharedBytes = 32 << 10
	sectorBytes = 32
	// siteBytesInGroup over the bytes of a site is the most invocations. For two fields, a multiprocessor's 65,536
	// registers then leave each of them 64 in 32 bits, and 128 in 64.
	siteBytesInGroup = 8192
	warp             = 32
)

const (
	// mostSteps is the most steps in a dispatch.
	mostSteps = 20
	// longestRun is the most sites along y in the tile of a wavefront. It bounds a work group's time.
	longestRun = 128
	// mostOverlap bounds a tile with its halo, in interiors. A small lattice would else keep all of a
	// large card busy with halos, which a small card pays for.
	mostOverlap = 6
)

// A round guess at a large card, by which tiles are chosen. It changes no bits. Times are in ns.
const (
	multiprocessors = 128
	dispatchTime    = 4000
	bytesPerNs      = 2000
	// passTime is that of a site on a multiprocessor: 50 instructions on 128 lanes at 2 GHz.
	passTime = 0.2
	// leastSites is the number of sites whose pass takes as long as the wait at its barriers.
	leastSites = 256
	// doubleCost is how much slower 64 bits are. It is 2 on cards for computing, and up to 64 on others.
	doubleCost = 8
)

// layout is what a tiling depends on. Its axes are those of tile.glsl.
type layout struct {
	// sides are those of the thickest chunk.
	sides         [3]int
	chunks        int
	dim, size     int
	fields, work  int
	passes, reach int
	// grids holds the slices of the slab and, on a ring, of its boundary. mostSlices fit in a chunk.
	grids      []int
	mostSlices int
	// mostHalo bounds a halo along the last axis, by the room for the world, and tableSteps the steps of a dispatch.
	mostHalo, tableSteps int
}

func layoutOf(s *stencil.Slab, limits opengl.Limits) layout {
	l := layout{
		sides: [3]int{1, 1, 1}, dim: len(s.Array.Shape), size: s.Array.Element.Size(),
		fields: s.Fields(), work: passWork(s), tableSteps: blockBytes(limits) / max(stepStride(s), 1),
		passes: passCount(s.Scheme), reach: s.HaloWidth(), grids: []int{s.Slices}, mostSlices: chunkSlices(s, limits),
	}
	if s.Ring != nil {
		l.grids = append(l.grids, s.Boundary().Slices)
	}
	copy(l.sides[:], s.Array.Shape[:l.dim-1])
	l.chunks = ceilDiv(s.Slices, l.mostSlices)
	l.sides[2] = ceilDiv(s.Slices, l.chunks)
	thickest := min(slices.Max(l.grids), l.mostSlices)
	l.mostHalo = sort.Search(mostSteps*l.reach, func(halo int) bool { return worldBytes(s, thickest+2*(halo+1)) > blockBytes(limits) })
	return l
}

// tiling is how the fused way cuts a chunk into tiles, one for each work group.
type tiling struct {
	layout
	// wavefront is true for wavefront.glsl, and false for resident.glsl.
	wavefront      bool
	interior, halo [3]int
	// steps is the most that a dispatch takes, and sources the most chunks that it reads.
	steps, sources int
}

// tile returns the tiling with that interior, cut down to the lattice.
func (l layout) tile(wavefront bool, interior [3]int, steps int) tiling {
	t := tiling{layout: l, wavefront: wavefront, steps: steps}
	for axis, side := range l.sides {
		t.interior[axis] = min(interior[axis], side)
		periodic := axis < 2 || l.chunks == 1 && len(l.grids) == 1
		if t.interior[axis] < side || !periodic || wavefront && axis == 1 {
			t.halo[axis] = steps * l.reach
		}
	}
	for _, slices := range l.grids {
		chunks := ceilDiv(slices, l.mostSlices)
		t.sources = max(t.sources, min(chunks, 1+2*ceilDiv(t.halo[2], slices/chunks)))
	}
	return t
}

// best returns the tiling whose step takes the least time. If none fits, nor does the one that it returns.
func (l layout) best() tiling {
	best, least := l.tile(false, [3]int{4, 4, 4}, 1), math.Inf(1)
	for t := range l.candidates {
		if time := t.stepTime(); time < least {
			best, least = t, time
		}
	}
	return best
}

// candidates yields the tilings that fit a work group.
func (l layout) candidates(yield func(tiling) bool) {
	for x := range interiorSides(l.sides[0]) {
		for y := range interiorSides(l.sides[1]) {
			for z := range interiorSides(l.sides[2]) {
				interior := [3]int{x, y, z}
				if t := l.tile(true, interior, 1); l.dim == 3 && y <= longestRun && t.fits() && !yield(t) {
					return
				}
				// These divide the 20 steps between two samples by default.
				for _, steps := range []int{1, 2, 4, 5, 10, mostSteps} {
					t := l.tile(false, interior, steps)
					// Ranks exchange the halo of one step, and every source costs a branch.
					if !t.fits() || steps > 1 && (len(l.grids) > 1 || t.sources > 3) {
						break
					}
					if hasAlternative := steps > 1 || l.dim == 3; hasAlternative && t.sitesWithin(2) > mostOverlap*t.sitesWithin(0) {
						break
					}
					if !yield(t) {
						return
					}
				}
			}
		}
	}
}

// interiorSides yields the sides worth trying along an axis, at most an eighth apart from 32 on.
func interiorSides(side int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for n, gap := 4, 4; n < min(side, sharedBytes/8); n += gap {
			if !yield(n) {
				return
			}
			if n == 16*gap {
				gap *= 2
			}
		}
		yield(side)
	}
}

// sitesWithin returns the sites of the interior and so many halos' widths that a work group holds at once.
func (t tiling) sitesWithin(halos int) int {
	sites := 1
	for axis, side := range t.interior {
		if !t.wavefront || axis != 1 {
			sites *= side + halos*t.halo[axis]
		}
	}
	return sites
}

func (t tiling) fits() bool {
	planes, mostOwn := 1, 3 // More sites do not fit an invocation's registers.
	switch {
	case t.wavefront:
		planes, mostOwn = t.passes, 1
	case t.dim == 3:
		mostOwn = 2
	}
	return t.ownSites() <= mostOwn && planes*t.sitesWithin(2)*t.fields*t.size <= sharedBytes && t.halo[2] <= t.mostHalo && t.steps <= t.tableSteps
}

// ownSites returns the sites that an invocation holds.
func (t tiling) ownSites() int {
	return ceilDiv(t.sitesWithin(2)*max(t.fields, 2)*t.size, siteBytesInGroup)
}

func (t tiling) invocations() int { return roundUp(ceilDiv(t.sitesWithin(2), t.ownSites()), warp) }

// groups returns the number of tiles in so many slices.
func (t tiling) groups(slices int) int {
	return ceilDiv(t.sides[0], t.interior[0]) * ceilDiv(t.sides[1], t.interior[1]) * ceilDiv(slices, t.interior[2])
}

// passesInTurn returns the passes that a work group takes one after the other, in units of one of Hawick's in 32 bits.
func (t tiling) passesInTurn() int {
	passes := t.passes * t.steps * t.work
	if t.wavefront {
		passes *= t.interior[1] + 2*t.halo[1]
	}
	if t.size == 8 {
		passes *= doubleCost
	}
	return passes
}

// invocationCost is opengl.Program.Cost. A pass takes about 50 instructions, and 400 near underflow.
func (t tiling) invocationCost() int { return 128 * t.ownSites() * t.passesInTurn() }

// stepTime estimates a step on a large card. More steps in a dispatch share its launch and its
// traffic, and pay for that with a wider halo, of which an average pass computes half.
func (t tiling) stepTime() float64 {
	rounds := ceilDiv(t.chunks*t.groups(t.sides[2]), multiprocessors)
	computing := passTime * float64(rounds) * float64(t.passesInTurn()*max(t.sitesWithin(1), leastSites))
	moving := float64(t.chunks) * float64(t.bytes(t.sides[2], t.steps)) / bytesPerNs
	return (dispatchTime + computing + moving) / float64(t.steps)
}

// bytes reckons the traffic of a dispatch over so many slices, in whole sectors, if no work group
// finds in the cache what another has read.
func (t tiling) bytes(slices, steps int) int {
	sides, interior, halo := [3]int{t.sides[0], t.sides[1], slices}, t.interior, t.halo
	if t.dim == 1 { // The last axis is then the one along which memory runs.
		sides[0], sides[2], interior[0], interior[2], halo[0], halo[2] = sides[2], 1, interior[2], 1, halo[2], 0
	}
	var mean [3]float64
	for axis, side := range sides {
		mean[axis] = float64(side) / float64(ceilDiv(side, interior[axis]))
	}
	// The values that move beyond a row's ends, when it is read with a margin and when it is written.
	sector := sectorBytes / t.size
	read, written := func(margin int) int { return 2*margin + sector - 1 }, 3*(sector-1)
	if halo[0] == 0 {
		read, written = func(int) int { return 0 }, 0
	} else if sides[0]%sector == 0 && interior[0]%sector == 0 {
		read, written = func(margin int) int { return 2 * roundUp(margin, sector) }, 0
	}
	rowsAt := func(axis, away int) float64 {
		if away == 0 {
			return mean[axis]
		}
		return 2
	}
	values, reach := (mean[0]+float64(written))*mean[1]*mean[2], steps*t.reach
	for y := range min(halo[1], reach) + 1 {
		for z := range min(halo[2], reach-y) + 1 {
			values += rowsAt(1, y) * rowsAt(2, z) * (mean[0] + float64(read(reach-y-z)))
		}
	}
	return int(values * float64(t.fields*t.size*t.groups(slices)))
}
