package replicas

import (
	"slices"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/opengl"
	"github.com/lotka-sim/lotka/internal/scheme/checkerboard"
)

// mostItems is the most that one invocation takes in a dispatch, which keeps it far from any watchdog.
const mostItems = 256

// advance takes the steps of a batch of rows, and fills them.
func (e *engine) advance(c *opengl.Context, steps int64, rows [][]float64) error {
	for _, in := range e.chunks {
		c.Clear(in.counts.Range(0, len(rows)*e.rowBytes(in.Len())))
		for i, row := range rows {
			from := e.now + int64(i)*steps
			for batch := range e.Batches(from, from+steps, steps) {
				if e.steps(c, e.Way, in, batch); in.First == e.span.First {
					e.taken += batch.Steps
				}
			}
			if row != nil {
				e.tally(c, in, i)
			}
		}
	}
	e.now += steps * int64(len(rows))
	for _, in := range e.chunks {
		if err := e.fillRows(c, in, rows); err != nil {
			return err
		}
	}
	return c.Finish()
}

// steps queues a batch for a chunk. Fused, a work group has whole words, and so needs no other's results.
func (e *engine) steps(c *opengl.Context, way backend.Dispatch, in chunk, batch checkerboard.Batch) {
	items, size := len(e.items), e.groupSize()
	groupItems, atOnce := size, int64(1)
	if way == backend.Fused {
		groupItems = items * max(1, size/items)
		atOnce = int64(max(1, mostItems/ceilDiv(groupItems, size)))
	}
	perStep, gates := int64(checkerboard.Visits(e.Dim())), len(e.Visit.Gates)+8*e.Visit.Draws
	blocks := []opengl.Range{in.lattices.All(), in.keys.All(), e.counters.All(), e.tables.All()}
	if e.params != nil {
		blocks = append(blocks, e.params.All())
	}
	if batch.Params != nil {
		c.Upload(e.params, 0, memory.View[byte](batch.Params))
	}
	for done := int64(0); done < batch.Steps*perStep; done += atOnce {
		number, visits, params := batch.First*perStep+done, int(min(atOnce, batch.Steps*perStep-done)), e.Params
		if e.params != nil {
			params = []uint32{uint32(done)}
		}
		args := append(opengl.Words(e.slots, in.Len(), items, groupItems), uint32(number), uint32(number>>32), uint32(visits))
		e.visit.Cost = visits * ceilDiv(groupItems, size) * gates
		c.Dispatch(e.visit, ceilDiv(in.Len()*items, groupItems), append(args, params...), blocks...)
		c.CountBytes(visits * 4 * in.Len() * e.words())
	}
}

// trial takes some words through the steps between two samples, or fewer. A software renderer has few cores to fill.
func (e *engine) trial(c *opengl.Context, way backend.Dispatch) {
	const defaultSample = 4
	in, sites := e.chunks[0], 1<<28
	if e.info.Software {
		sites = 1 << 20
	}
	words := max(1, sites/(checkerboard.WordReplicas*e.Shape.Sites()))
	in.End = min(in.End, in.First+words)
	e.steps(c, way, in, checkerboard.Batch{Steps: int64(min(words/in.Len(), defaultSample))})
}

// tally counts a chunk's sites for a row of the batch.
func (e *engine) tally(c *opengl.Context, in chunk, row int) {
	shares, sets := ceilDiv(e.cells, (1<<countDigits-1)/e.cellSites()), 0
	for i, set := range e.sets {
		sets |= set << (3 * i)
	}
	args := opengl.Words(e.slots, in.Len(), e.cells, shares, row*e.rowBytes(in.Len())/4, len(e.sets), sets)
	c.Dispatch(e.count, e.count.Groups(in.Len()*len(e.sets)*shares), args, in.lattices.All(), in.counts.All())
	c.CountBytes(4 * in.Len() * e.words())
}

// fillRows fills a chunk's part of the rows.
func (e *engine) fillRows(c *opengl.Context, in chunk, rows [][]float64) error {
	const inWord = checkerboard.WordReplicas
	if !slices.ContainsFunc(rows, func(row []float64) bool { return row != nil }) {
		return nil
	}
	counts := make([]uint32, len(rows)*e.rowBytes(in.Len())/4)
	if err := c.Download(memory.View[byte](counts), in.counts, 0); err != nil {
		return err
	}
	for i, row := range rows {
		for replica := max(in.First*inWord, e.replicas.First); row != nil && replica < min(in.End*inWord, e.replicas.End); replica++ {
			var tally checkerboard.Tally
			for k, set := range e.sets {
				tally[set] = uint64(counts[((i*in.Len()+replica/inWord-in.First)*len(e.sets)+k)*inWord+replica%inWord])
			}
			e.FillRow(row[(replica-e.replicas.First)*(len(row)/e.replicas.Len()):], tally)
		}
	}
	return nil
}
