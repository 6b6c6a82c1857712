package particles

import (
	"fmt"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/opengl"
	scheme "github.com/lotka-sim/lotka/internal/scheme/particles"
)

// A list, as gerami.glsl lays it out: a header that begins with its length, and the predators.
const (
	headerBytes   = 8
	predatorWords = 6
	predatorBytes = 4 * predatorWords
	// sparePredators allows for the fluctuations of a small population.
	sparePredators = 256
)

// predatorList holds some of the predators, and their offspring. A step copies it from one buffer to the other.
type predatorList struct {
	present, next *opengl.Buffer
	// room is the most predators that it may have before a step. A buffer holds twice as many.
	room int
}

func (l predatorList) after(steps int) predatorList {
	if steps%2 == 1 {
		l.present, l.next = l.next, l.present
	}
	return l
}

// listFiller puts the predators from first up to end after the header of a list.
type listFiller func(to *opengl.Buffer, first, end int)

// largestRoom is that of a list which fills a storage block.
func largestRoom(c *opengl.Context) int {
	return (c.Limits.BlockBytes - headerBytes) / predatorBytes / 2
}

// roomFor is the room that new lists have in all. A small population gets much more than it needs: its
// steps are short, so a batch that ends early costs the most.
func roomFor(c *opengl.Context, predators int) int {
	const small = 1 << 17
	return predators + max(predators/4, min(3*predators+sparePredators, small, largestRoom(c)/2))
}

// beginLists replaces the lists by those of a new state.
func (g *gerami) beginLists(c *opengl.Context, predators int, fill listFiller) error {
	for _, l := range g.lists {
		c.Free(l.present)
		c.Free(l.next)
	}
	g.lists, g.predators, g.batchSteps = nil, predators, 2*shortestBatch
	return g.newLists(c, fill)
}

// fitLists copies the predators into new lists on the device, if theirs are nearly full or mostly empty.
func (g *gerami) fitLists(c *opengl.Context) error {
	room := 0
	for _, l := range g.lists {
		room += l.room
	}
	if !g.full && g.predators+g.predators/8 < room && room <= 8*roomFor(c, g.predators) {
		return nil
	}
	held, err := g.heldRanges(c)
	if err != nil {
		return err
	}
	return g.newLists(c, func(to *opengl.Buffer, first, end int) {
		for done, size := 0, (end-first)*predatorBytes; done < size; {
			piece := &held[0]
			bytes := min(piece.Size, size-done)
			c.Copy(to, headerBytes+done, piece.Buffer.Range(piece.Offset, bytes))
			done, piece.Offset, piece.Size = done+bytes, piece.Offset+bytes, piece.Size-bytes
			if piece.Size == 0 {
				held = held[1:]
			}
		}
	})
}

// newLists shares the predators evenly among new lists, which it fills in their order. The old ones last until then.
func (g *gerami) newLists(c *opengl.Context, fill listFiller) error {
	all := roomFor(c, g.predators)
	lists := make([]predatorList, (all+largestRoom(c)-1)/largestRoom(c))
	room := (all + len(lists) - 1) / len(lists)
	bytes := headerBytes + 2*room*predatorBytes
	for _, l := range g.lists {
		c.Free(l.next)
	}
	if g.device.UsesHostMemory() {
		if err := scheme.CheckMemory(2 * len(lists) * bytes); err != nil {
			return err
		}
	}
	for i := range lists {
		first, end := lattice.Split(g.predators, i, len(lists))
		lists[i] = predatorList{present: c.NewBuffer(bytes), room: room}
		c.Fill(lists[i].present.Range(0, 4), uint32(end-first))
		fill(lists[i].present, first, end)
	}
	for _, l := range g.lists {
		c.Free(l.present)
	}
	for i := range lists {
		lists[i].next = c.NewBuffer(bytes)
	}
	g.lists, g.full = lists, false
	return c.Err()
}

// heldRanges returns where each list has its predators. It waits for the device if there are several.
func (g *gerami) heldRanges(c *opengl.Context) ([]opengl.Range, error) {
	lengths := []uint32{uint32(g.predators)}
	if len(g.lists) > 1 {
		lengths = make([]uint32, len(g.lists))
		gathered := c.NewBuffer(4 * len(lengths))
		defer c.Free(gathered)
		for i, l := range g.lists {
			c.Copy(gathered, 4*i, l.present.Range(0, 4))
		}
		if err := c.Download(memory.View[byte](lengths), gathered, 0); err != nil {
			return nil, err
		}
	}
	held, total := make([]opengl.Range, len(g.lists)), 0
	for i, l := range g.lists {
		held[i], total = l.present.Range(headerBytes, int(lengths[i])*predatorBytes), total+int(lengths[i])
	}
	if total != g.predators {
		return nil, fmt.Errorf("the GPU's lists hold %d predators, but its steps have counted %d; use --backend cpu", total, g.predators)
	}
	return held, nil
}
