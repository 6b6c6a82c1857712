package particles

import (
	"cmp"
	"math/bits"
	"unsafe"

	"github.com/lotka-sim/lotka/internal/core/random"
	scheme "github.com/lotka-sim/lotka/internal/scheme/particles"
)

// A visit to a tile is only a few moves, each of which waits for the one before. So the vector
// kernels take many tiles of a colour side by side, one in each lane, and make a move in all of them:
//
//	while there are tiles:
//		begin: give each free lane a tile, with its stream and the sums of its rows
//		wait:  draw the time to each lane's next move, and free those whose visit is over
//		pick:  draw each lane's particle, its direction, and its birth or death
//		land:  move the particles, and mark those that eat or come to a crowded site
//		       on kinds, first turn back the hops that end outside, and decide each birth or death anew
//		finish those moves in Go
//
// A tile draws the same words as in gillespie, which is the plain twin of all this, so a visit can
// go on there between any two moves. The kernels are written in _asm, a file for each.

const (
	// regionTiles keeps the offsets of a lane's cells within 31 bits.
	regionTiles = 1 << 24
	// refillBelow saves calls of begin for just a few lanes.
	refillBelow = maxLanes - 2*vectorLanes
	// fewLanes are no faster in a vector than one after another.
	fewLanes = 2
)

// landOnKindsAVX2 takes the rates to be laid out like this. Otherwise these do not compile.
var (
	_ [4 * 259]byte = [unsafe.Sizeof(scheme.WashenbergerRates{})]byte{}
	_ [4 * 256]byte = [unsafe.Offsetof(scheme.WashenbergerRates{}.BirthOrDeath)]byte{}
)

// laneWorker runs the visits of a washenbergerWorker with the vector kernels.
type laneWorker struct {
	*lanes
	// cells is the first cell of the region, and kinds the kind of its first slot, if the lattice has kinds.
	cells, kinds *byte
	worker       *washenbergerWorker
	table        *hopTable
	// The lanes from begun on have only their tile.
	begun int
	// All tiles under way lie in one region, of regionSize tiles from this one on.
	region, regionSize int
}

func newLaneWorker(w *washenbergerWorker, table *hopTable, regionSize int) tileVisitor {
	return &laneWorker{worker: w, table: table, regionSize: cmp.Or(regionSize, regionTiles), lanes: &lanes{
		directions: uint32(2 * w.Dim), ln2: scheme.Ln2,
	}}
}

// visitTiles visits every second tile of a box.
func (l *laneWorker) visitTiles(first, end [3]int) {
	l.philox, l.visitTime = philoxConstants(l.worker.seed, l.worker.step), l.worker.visitTime
	l.birthOrDeath = l.worker.params.Rates[0].BirthOrDeath
	l.enterRegion(l.region)
	for z := first[2]; z < end[2]; z += 2 {
		for y := first[1]; y < end[1]; y += 2 {
			line, lineClass := l.worker.Index(&[3]int{0, y, z}), l.table.lineClass(y, z)
			for x := first[0]; x < end[0]; {
				class, classEnd := l.table.along(0, x)
				x += 2 * l.add(line+x, line+min(classEnd, end[0]), lineClass+class)
			}
		}
	}
	l.drain()
}

func (l *laneWorker) enterRegion(region int) {
	if region != l.region {
		clear(l.tile[:]) // The kernels read the tiles of idle lanes too.
	}
	l.region, l.cells = region, &l.worker.low[region*tileCells]
	if l.worker.kinds != nil {
		l.kinds = &l.worker.kinds[region*scheme.TileSlots]
	}
	l.firstTile, l.visit = uint32(region), l.worker.visitWord(region)
}

// add gives lanes to every second tile from first on, and returns to how many.
func (l *laneWorker) add(first, end, class int) int {
	if uint(first-l.region) >= uint(l.regionSize) {
		l.drain()
		l.enterRegion(first - first%l.regionSize)
	}
	count := min((min(end, l.region+l.regionSize)-first+1)/2, maxLanes-l.count)
	tiles, tile := l.tile[l.count:][:count], uint32((first-l.region)*tileCells+class)
	for i := range tiles {
		tiles[i] = tile
		tile += 2 * tileCells
	}
	if l.count += count; l.count == maxLanes {
		l.moveDownTo(refillBelow)
	}
	return count
}

// drain takes all visits to their end.
func (l *laneWorker) drain() {
	l.moveDownTo(fewLanes)
	for lane := range l.count {
		l.finishVisit(lane)
	}
	l.count, l.begun = 0, 0
}

// moveDownTo makes moves until no more than so many lanes are busy.
func (l *laneWorker) moveDownTo(busy int) {
	if l.begun < l.count {
		l.begin()
	}
	params, tally := l.worker.params, &l.worker.tally
	for l.count > busy {
		*(*[vectorLanes]uint32)(l.timeLeft[l.count:]) = [vectorLanes]uint32{} // idle lanes make no move
		if waitAVX2(l.lanes, &params.Log[0]); l.count == 0 {
			break
		}
		born, died := pickAVX2(l.lanes, l.cells)
		if allEscape := &params.Rates[0].AllEscape[0]; l.kinds == nil {
			landAVX2(l.lanes, l.cells, &l.table.hops[0], allEscape)
		} else {
			born, died = landOnKindsAVX2(l.lanes, l.cells, &l.table.hops[0], allEscape, l.kinds)
		}
		tally.Moves += l.count
		tally.Born += born
		tally.Died += died
		l.finishMoves()
	}
	l.begun = l.count
}

// begin starts the visits of the new lanes. Those near a crowded site run to their end in Go.
func (l *laneWorker) begin() {
	if !beginAVX2(l.lanes, l.cells, l.begun) {
		return
	}
	for lane := l.begun; lane < l.count; lane++ {
		if l.crowded[(lane-l.begun)/vectorLanes] != 0 {
			l.finishVisit(lane)
		}
	}
}

func (l *laneWorker) finishMoves() {
	for first := 0; first < l.count; first += 64 {
		marks := uint64(l.unfinished[first/32]) | uint64(l.unfinished[first/32+1])<<32
		for marks &= 1<<uint(l.count-first) - 1; marks != 0; marks &= marks - 1 {
			lane := first + bits.TrailingZeros64(marks)
			l.finishMove(lane, l.outcome[lane] == crowdedLanding)
		}
	}
}

// finishMove does the part of washenbergerWorker.land that landAVX2 has left.
func (l *laneWorker) finishMove(lane int, crowded bool) {
	w := l.worker
	to := l.region*tileCells + l.to[lane]
	tile, cell := to/tileCells, uint32(to%tileCells)
	if crowded {
		w.set(tile, cell, w.get(tile, cell)+l.gain[lane])
	}
	if cell >= predatorCell {
		w.stream = l.streamOf(lane)
		slot := cell - predatorCell
		w.hunt(w.ratesOn(tile, slot), tile, slot, (l.draw[lane]-1)<<1)
		l.setStream(lane, w.stream)
	}
	if crowded {
		l.finishVisit(lane)
	}
}

// finishVisit runs the rest of a lane's visit in Go. The next wait frees the lane.
func (l *laneWorker) finishVisit(lane int) {
	if w := l.worker; l.timeLeft[lane] != 0 {
		w.stream = l.streamOf(lane)
		w.tilePlace = placeOf(&w.Tiling, l.region+int(l.tile[lane]/tileCells))
		w.timeLeft, w.remainder, l.timeLeft[lane] = l.timeLeft[lane], l.remainder[lane], 0
		w.runTile()
	}
}

func (l *lanes) streamOf(lane int) random.Stream {
	return random.Stream{A: l.stream[0][lane], B: l.stream[1][lane], C: l.stream[2][lane], Counter: l.stream[3][lane]}
}

func (l *lanes) setStream(lane int, s random.Stream) {
	l.stream[0][lane], l.stream[1][lane], l.stream[2][lane], l.stream[3][lane] = s.A, s.B, s.C, s.Counter
}
