package sites

import (
	"github.com/lotka-sim/lotka/internal/scheme/checkerboard"
	"github.com/lotka-sim/lotka/internal/scheme/circuit"
)

const axisX, axisY = 0, 1

const (
	// A slab of up to so many bytes stays in the cache, and needs no wave.
	smallSlab = 128 << 10
	// stripColumns keeps the rows that a wave is working on within 256 KiB.
	stripColumns = 4
)

// job is one call of a kernel on a pair of sheets.
type job struct {
	kernel kernelKind
	// sheets says which of the pair pointers 0 and 1 are in. A visit has half of its pointers in each.
	sheets [2]int
	// inPlace says that pointers 3 to 6 are in the sheet too, and not in scratch memory like the others.
	inPlace bool
	runs    []circuit.Run
}

// phase is the same list of jobs for every pair of sheets.
type phase struct {
	// jobs holds all but the last run of the visits, whose follower depends on the next task.
	jobs []job
	// visits holds all runs of the visits in order. The jobs have slices of it.
	visits []circuit.Run
}

// piece is the smallest part of a phase that the wave may move: one run of a visit, or the rotation of a face.
type piece struct {
	run      circuit.Run
	rotation []job
	// after lists the pieces that last touched its blocks.
	after []int
	done  bool
}

// phaseBuilder collects a phase's pieces, visit by visit.
type phaseBuilder struct {
	*rotations
	pieces []piece
	// toucher holds, for each block of a sheet, the number of the last piece that touched it, from 1.
	toucher []int
	phase
	// pending is the number of runs at the end of visits that have no job yet.
	pending int
}

// newPhase orders the visits as a wave. It goes along y through one strip of columns after another, and
// takes each block through all visits while it is in the cache.
func newPhase(r *rotations, visits []checkerboard.Visit) phase {
	b := &phaseBuilder{rotations: r, toucher: make([]int, r.SheetBlocks())}
	columns, rows := r.Columns(), r.Rows()
	b.visits = make([]circuit.Run, 0, len(visits)*rows*columns)
	for _, visit := range visits {
		b.addRotation(visit)
		for i := range rows * columns {
			b.addRun(visit, i%columns, i/columns)
		}
	}
	if b.isSmall() {
		for i := range b.pieces {
			b.emit(i)
		}
	}
	lastVisit := len(b.pieces) - rows*columns
	for strip := 0; strip < columns; strip += stripColumns {
		for row := range rows {
			for column := strip; column < min(strip+stripColumns, columns); column++ {
				b.emit(lastVisit + row*columns + column)
			}
		}
	}
	b.pending--
	b.flush(len(b.visits) - 1)
	return b.phase
}

func (b *phaseBuilder) isSmall() bool { return 2*4*b.SheetWords() <= smallSlab }

func (b *phaseBuilder) add(p piece, blocks []int) {
	for _, block := range blocks {
		if earlier := b.toucher[block]; earlier > 0 {
			p.after = append(p.after, earlier-1)
		}
	}
	b.pieces = append(b.pieces, p)
	for _, block := range blocks {
		b.toucher[block] = len(b.pieces)
	}
}

// half returns the lower or upper half along an axis of the neighbourhoods at a position.
func half(visit checkerboard.Visit, axis, position, upper, positions int) int {
	return (2*position + visit.Colour>>axis&1 + upper) % (2 * positions)
}

func (b *phaseBuilder) addRun(visit checkerboard.Visit, column, row int) {
	run := circuit.Run{Word: uint32((row*b.Columns() + column) * circuit.VectorWords), Visit: uint32(visit.Number)}
	blocks := make([]int, 1<<(b.Dim()-1))
	for corner := range blocks {
		blocks[corner] = b.BlockAt(half(visit, axisX, column, corner&1, b.Columns()), half(visit, axisY, row, corner>>1, b.Rows()))
		run.Offsets[corner] = 4 * b.BlockWords() * blocks[corner]
		run.Offsets[len(blocks)+corner] = run.Offsets[corner]
	}
	b.add(piece{run: run}, blocks)
}

func (b *phaseBuilder) addRotation(visit checkerboard.Visit) {
	axis := visit.Rotate
	if axis == checkerboard.NoAxis || b.Lanes[axis] == 1 {
		return
	}
	// blockAt takes a half along the axis, and one along the other.
	add := func(halves []int, blockAt func(along, half int) int) {
		var face, behind []int
		for _, half := range halves {
			if face = append(face, blockAt(0, half)); b.HasGaps(axis) {
				behind = append(behind, blockAt(2, half))
			}
		}
		b.add(piece{rotation: b.turn(axis, visit.Colour>>axis&1, face, behind)}, append(face, behind...))
	}
	if axis == axisY {
		add(upTo(2*b.Columns()), func(y, x int) int { return b.BlockAt(x, y) })
		return
	}
	group := 1
	if b.isSmall() {
		group = b.Rows()
	}
	for first := 0; first < b.Rows(); first += group {
		var halves []int
		for row := first; row < first+group; row++ {
			for upper := range b.Dim() - 1 {
				halves = append(halves, half(visit, axisY, row, upper, b.Rows()))
			}
		}
		add(halves, b.BlockAt)
	}
}

func upTo(count int) []int {
	numbers := make([]int, count)
	for i := range numbers {
		numbers[i] = i
	}
	return numbers
}

// emit appends a piece to the phase, after all that it waits for.
func (b *phaseBuilder) emit(number int) {
	p := &b.pieces[number]
	if p.done {
		return
	}
	p.done = true
	for _, earlier := range p.after {
		b.emit(earlier)
	}
	if p.rotation == nil {
		b.visits = append(b.visits, p.run)
		b.pending++
		return
	}
	b.flush(len(b.visits))
	b.jobs = append(b.jobs, p.rotation...)
}

func (b *phaseBuilder) flush(end int) {
	if b.pending > 0 {
		b.jobs = append(b.jobs, job{kernel: visitKernel, runs: b.visits[end-b.pending : end]})
	}
	b.pending = 0
}
