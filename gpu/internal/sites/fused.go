package sites

import "github.com/lotka-sim/lotka/internal/opengl"

const (
	// mostRounds bounds the rounds of a dispatch: in one, each invocation does an item. llvmpipe
	// ends a shader's loops after 65,535 iterations, which leaves 100 for those of an item that it does not unroll.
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
	// For bands with a halo, copies and scratch are those of all work groups, and spare takes the lattice that they leave.
	copies, scratch, spare *opengl.Buffer
	// standIn is that of withStandIn, or nil.
	standIn *opengl.Buffer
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
	pairs := p.bands.groups(p.bufferSlabs) * p.passes.copyPairs(p.bands)
	return 2 * pairs * p.sheetBytes, pairs * p.sheetBytes, 2 * p.bufferSlabs * p.sheetBytes
}

// standInBytes returns the size of the stand-in for sheet 2, if the bands need one.
func (p *Plan) standInBytes() int {
	return p.sheetBytes * bit(p.passes.bridgesLast && p.bands.phases == 1)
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
	if bytes := p.standInBytes(); bytes > 0 {
		f.standIn = c.NewBuffer(bytes)
	}
	return f, nil
}

func (f *fused) phases() int { return f.bands.phases }

func (f *fused) run(c *opengl.Context, spans []span, from clock, v visits) {
	script, groups := f.script(c, v), 0
	for _, in := range spans {
		groups += f.bands.groups(in.pairs)
		c.CountBytes(f.bytes(script.passes, in))
	}
	for first, end := 0, 0; first < len(script.passes); first = end {
		// A low --block-limit may not hold the whole script.
		skipped := first - first%alignedPasses
		bound := min(len(script.passes)-skipped, c.Limits.BlockBytes/passBytes)
		end, f.program.Cost = f.fitting(script.passes[:skipped+bound], first, groups)
		for i, in := range spans {
			if i > 0 {
				c.Together()
			}
			p := f.placeOf(in, v, script.passes[0].haloPairs)
			c.Dispatch(f.program, f.bands.groups(in.pairs), f.args(in, from, p.firstSheet, opengl.Words(first-skipped, end-skipped, f.bands.pairs, p.copySheets)),
				p.low.All(), p.high.All(), p.scratch.All(), f.masks.All(), p.far, script.buffer.Range(skipped*passBytes, bound*passBytes), in.All(), p.after.All())
		}
	}
	if whole := spans[0].chunk; f.bands.halo {
		whole.Buffer, f.spare = f.spare, whole.Buffer
	}
}

// place is where the bands of a span are worked on, by the names in fused.glsl.
type place struct {
	low, high, scratch, after *opengl.Buffer
	far                       opengl.Range
	firstSheet, copySheets    int
}

func (f *fused) placeOf(in span, v visits, haloSheets int) place {
	if !f.bands.halo {
		if f.standIn != nil {
			in.far = f.standIn.All()
		}
		return place{low: in.Buffer, high: in.high, scratch: in.scratch, after: in.scratch, far: in.far, firstSheet: 2 * in.firstPair}
	}
	// The last phase must find the band's own pairs.
	first, sheets := colourAlong(f.Dim(), f.Dim()-1, v.end-1)-haloSheets, 2*in.slabs()
	return place{
		low: f.copies, high: f.copies, scratch: f.scratch, after: f.spare, far: f.copies.All(),
		firstSheet: (first + sheets) % sheets, copySheets: 2 * f.copyPairs(f.bands),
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
	f.scripts[v] = storedScript{passes, c.NewBufferOf(data)}
	return f.scripts[v]
}

func (f *fused) passesOf(v visits) (pieces []pass) {
	var whole []pass
	switch {
	case f.bands.halo:
		whole = f.withHalo(v)
	case f.standIn != nil:
		whole = f.withStandIn(v, f.bands.waveRows)
	default:
		whole = f.inPlace(v, f.bands.waveRows)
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
		more := cost + items*f.itemCost(passes[end])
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
	bytes := f.bands.groups(pairs) * len(passes) * passBytes
	if f.bands.halo {
		bytes, pairs = bytes+pairs*pairBytes, pairs+f.bands.groups(pairs)*passes[0].haloPairs
	}
	bytes += pairs * (2*pairBytes + scratch*f.elementBytes())
	if f.standIn != nil {
		bytes += 2 * f.standIn.Size()
	}
	if f.Dim() > 1 && f.bands.waveRows > 0 { // A wave ends on the row where it began.
		bytes += pairs * 2 * pairBytes / f.Positions[f.Dim()-2]
	}
	return bytes
}

func (f *fused) free(c *opengl.Context) {
	for _, script := range f.scripts {
		c.Free(script.buffer)
	}
	c.Free(f.standIn)
	if f.bands.halo {
		c.Free(f.copies)
		c.Free(f.scratch)
		c.Free(f.spare)
	}
}
