package sites

import "github.com/lotka-sim/lotka/internal/scheme/checkerboard"

// What the fused way assumes of a large card. These figures decide only how fast it is.
const (
	groupSize = 256
	// A multiprocessor takes as long for fewer invocations as for groupSize, and does 128 instructions a nanosecond.
	multiprocessors = 128
	// cacheShare is a multiprocessor's part of the cache.
	cacheShare = 384 << 10
	// A dispatch with its barrier takes 4 µs, and copying a band in and out 2 µs. Both are in a multiprocessor's instructions.
	dispatchCost = 4 * 128_000
	copyCost     = 2 * 128_000
)

const (
	// mostPhases bounds the length of a script.
	mostPhases = 65
	// largestCopied bounds the lattices whose bands are copied, as that takes several times their memory.
	largestCopied = 16 << 20
)

// bands says how the fused way shares a chunk among work groups. There are three cases:
//
//	one phase       each work group takes a few pairs of sheets, in place
//	one band        one work group takes the whole lattice through many phases, in place
//	with a halo     each work group takes a copy of its pairs and their neighbours through several phases
type bands struct {
	// pairs is the width of a band, and phases the most that one dispatch takes.
	pairs, phases int
	halo          bool
	// waveRows is as in script.
	waveRows int
}

// cheapestBands returns the bands for a chunk of so many slabs. Only a chunk that is the whole lattice can take
// several phases at once. No buffer will be larger than limit.
func (p *passes) cheapestBands(slabs int, isWhole bool, limit int) bands {
	best := bands{pairs: max(1, min(slabs/(2*multiprocessors), groupSize/p.pairItems())), phases: 1}
	consider := func(b bands) {
		if isWhole && p.phaseCost(b, slabs) < p.phaseCost(best, slabs) {
			best = b
		}
	}
	consider(bands{pairs: slabs, phases: mostPhases})
	pairBytes := 8 * p.SheetWords()
	b := bands{pairs: ceilDiv(slabs, multiprocessors), halo: true}
	for b.phases = 2; b.phases <= mostPhases && p.copyPairs(b) <= slabs; b.phases++ {
		if slabs*pairBytes <= largestCopied && b.groups(slabs)*p.copyPairs(b)*pairBytes <= limit {
			consider(b)
		}
	}
	if share := cacheShare * max(1, multiprocessors/best.groups(slabs)); p.Dim() > 1 && !best.halo && best.pairs*pairBytes > share {
		// A wave has one more row alive than it takes at a time, and leaves a third of the cache to spare.
		best.waveRows = max(1, share*2/3/(best.pairs*pairBytes/p.Positions[p.Dim()-2])-1)
	}
	return best
}

// phaseCost estimates the time of a phase, in a multiprocessor's instructions.
func (p *passes) phaseCost(b bands, slabs int) int {
	cost, sharing := dispatchCost+copyCost*bit(b.halo), ceilDiv(b.groups(slabs), multiprocessors)
	for i := range b.phases {
		cost += checkerboard.Visits(p.Dim()) / 2 * p.visitCost * max(groupSize, sharing*(b.pairs+p.haloSheets(i+1)*bit(b.halo))*p.pairItems())
	}
	return cost / b.phases
}

func (b bands) groups(pairs int) int { return ceilDiv(pairs, b.pairs) }

// copyPairs returns the width of a band with its halo.
func (p *passes) copyPairs(b bands) int { return b.pairs + p.haloSheets(b.phases) }

func ceilDiv(a, b int) int { return (a + b - 1) / b }
