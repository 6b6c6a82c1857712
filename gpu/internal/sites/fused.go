package sites

import "github.com/lotka-sim/lotka/internal/opengl"

const (
	// mostRounds bounds the rounds of a dispatch: in one, each invocation does an item. llvmpipe
	// ends a shader's loops after 65,535 iterations, and an item has up to 100 if none is unrolled.
	mostRounds = 640
	// mostItems bounds a pass, so that a script can be cut finely enough.
	mostItems = 16 * groupSize

	passBytes = 4 * passWords
	// alignedPasses fill a multiple of opengl.Alignment, and less than the smallest slab.
	alignedPasses = 16
)

// fused has a dispatch for one or more phases. A work group takes a band through all their passes.
type fused struct {
	rig
	bands   bands
	program *opengl.Program
	scripts map[visits]storedScript
	// For bands with a halo, copies holds those of all work groups, and spare takes the lattice that they leave.
	copies, spare *opengl.Buffer
}

type storedScript struct {
	passes []pass
	buffer *opengl.Buffer
}

// haloBytes returns the memory that bands with a halo need: the copies and their scratch memory, and a spare lattice.
func (p *Plan) haloBytes() (copies, scratch, spare int) {
	if !p.bands.halo {
		return 0, 0, 0
	}
	pairs := p.bands.groups(p.bufferSlabs) * p.bands.copyPairs()
	return 2 * pairs * p.sheetBytes, pairs * p.sheetBytes, 2 * p.bufferSlabs * p.sheetBytes
}

func newFused(c *opengl.Context, p *Plan, shared rig) (stepper, error) {
	program, err := c.Compile(fusedSource(p.scheme, p.wideLoads))
	if err != nil {
		return nil, err
	}
	f := &fused{rig: shared, bands: p.bands, program: program, scripts: map[visits]storedScript{}}
	if copies, scratch, spare := p.haloBytes(); f.bands.halo {
		// Several work groups have a copy of the last pair, so each pair gets room for a whole sheet.
		f.copies, f.scratch, f.spare, f.scratchStride = c.NewBuffer(copies), c.NewBuffer(scratch), c.NewBuffer(spare), f.sheetElements()
	}
	return f, nil
}

func (f *fused) phases() int { return f.bands.phases }

func (f *fused) run(c *opengl.Context, in span, from clock, v visits) {
	script, groups := f.script(c, v), f.bands.groups(in.pairs)
	low, high, spare, firstSheet, copySheets := in.Buffer, in.high, f.scratch, 2*in.firstPair, 0
	if f.bands.halo {
		// The last phase must find the band's own pairs.
		halo, sheets := script.passes[0].haloPairs, 2*in.slabs()
		low, high, spare, copySheets = f.copies, f.copies, f.spare, 2*f.bands.copyPairs()
		firstSheet = (colourAlong(f.Dim(), f.Dim()-1, v.end-1) - halo + sheets) % sheets
	}
	for first, end := 0, 0; first < len(script.passes); first = end {
		// A low --block-limit may not hold the whole script.
		skipped := first - first%alignedPasses
		bound := min(len(script.passes)-skipped, c.Limits.BlockBytes/passBytes)
		end, f.program.Cost = f.fitting(script.passes[:skipped+bound], first, groups)
		c.Dispatch(f.program, groups, f.args(in, from, firstSheet, words(first-skipped, end-skipped, f.bands.pairs, copySheets)),
			low.All(), high.All(), f.scratch.All(), f.wraps.All(), script.buffer.Range(skipped*passBytes, bound*passBytes), in.All(), spare.All())
	}
	c.CountBytes(f.bytes(script.passes, in))
	if f.bands.halo {
		in.Buffer, f.spare = f.spare, in.Buffer
	}
}

// script returns the script of some visits, which it keeps on the device.
func (f *fused) script(c *opengl.Context, v visits) storedScript {
	if kept, ok := f.scripts[v]; ok {
		return kept
	}
	passes := f.passesOf(v)
	var data []uint32
	for _, p := range passes {
		data = append(data, p.words()...)
	}
	f.scripts[v] = storedScript{passes, upload(c, data)}
	return f.scripts[v]
}

func (f *fused) passesOf(v visits) (pieces []pass) {
	whole := f.inPlace(v, f.bands.waveRows)
	if f.bands.halo {
		whole = f.withHalo(v)
	}
	for _, p := range whole {
		for done := 0; done < p.items; done += mostItems {
			piece := p
			piece.first, piece.items = (p.first+done)%p.period, min(mostItems, p.items-done)
			pieces = append(pieces, piece)
		}
	}
	return pieces
}

// fitting returns where a dispatch that begins with one of the passes must end, and its cost for an invocation.
func (f *fused) fitting(passes []pass, first, groups int) (end, cost int) {
	rounds := 0
	for end = first; end < len(passes); end++ {
		items := passes[end].count(f.bands.pairs)
		rounds += ceilDiv(items, groupSize)
		more := cost + items*f.itemCost(passes[end].kind)
		if end > first && (rounds > mostRounds || more > opengl.GroupBudget(groups)) {
			break
		}
		cost = more
	}
	return end, cost / groupSize
}

// bytes reckons the traffic of a script with memory, if the cache starts empty and keeps the live rows.
func (f *fused) bytes(passes []pass, in span) int {
	pairBytes, pairs := 8*f.SheetWords(), in.pairs
	scratch, _ := f.scratchElements()
	bytes := 0
	if f.bands.halo {
		bytes, pairs = pairs*pairBytes, pairs+f.bands.groups(pairs)*passes[0].haloPairs
	}
	bytes += pairs * (2*pairBytes + scratch*f.elementBytes())
	if f.Dim() > 1 && f.bands.waveRows > 0 { // A wave ends on the row where it began.
		bytes += pairs * 2 * pairBytes / f.Positions[f.Dim()-2]
	}
	return bytes
}

func (f *fused) free(c *opengl.Context) {
	for _, script := range f.scripts {
		c.Free(script.buffer)
	}
	if f.bands.halo {
		c.Free(f.copies)
		c.Free(f.scratch)
		c.Free(f.spare)
	}
}
