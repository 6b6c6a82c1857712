package checkerboard

// cells finds the words of one word of lanes in consecutive cells along x. A cell has two blocks of two sites.
type cells struct {
	// low and high begin with the first cell's first word in each of its blocks.
	low, high             []uint32
	siteWords, blockWords int
}

// cellsFrom points c at the cells of a span from a position on, and returns how many of them are evenly spaced.
// Low is nil if their sheets are missing.
func (t *transfer) cellsFrom(c *cells, at *line, s span, word, position int) (count int) {
	if at.words != nil {
		c.low = at.words[at.word+word+position*c.blockWords:]
		c.high = c.low[t.Positions[0]*c.blockWords:]
		return s.position + s.positions - position
	}
	if c.low = t.sheets(2 * position); c.low != nil {
		c.low, c.high = c.low[word:], t.sheets(2*position + 1)[word:]
	}
	return 1
}

// gather copies a span's words from the sheets to the transposer.
func (t *transfer) gather(at *line, s span, word int) {
	c := &t.cells
	for position, site := s.position, s.firstSite(); position < s.position+s.positions; {
		count := t.cellsFrom(c, at, s, word, position)
		for plane := range t.planes.Len() {
			if words := t.scratch.Planes[plane][site:][:CellSide*count]; c.low == nil {
				clear(words)
			} else {
				c.load(words, (t.planes.First+plane)*PlaneWords)
			}
		}
		position, site = position+count, site+CellSide*count
	}
}

// scatter undoes gather for some lanes.
func (t *transfer) scatter(at *line, s span, b *bundle, lanes uint32) {
	c := &t.cells
	for position, site := s.position, s.firstSite(); position < s.position+s.positions; {
		count, changed := t.cellsFrom(c, at, s, b.word, position), lanes
		if position == 0 && b.gaps != 0 {
			count, changed = 1, lanes&^b.gaps
		}
		for plane := 0; plane < t.planes.Len() && c.low != nil; plane++ {
			c.store(t.scratch.Planes[plane][site:][:CellSide*count], (t.planes.First+plane)*PlaneWords, changed)
		}
		position, site = position+count, site+CellSide*count
	}
}

func (c *cells) load(words []uint32, at int) {
	low, high, next, step := c.low, c.high, c.siteWords, c.blockWords
	low = low[:len(high)]
	for i := 0; i+CellSide <= len(words); i, at = i+CellSide, at+step {
		w := (*[CellSide]uint32)(words[i : i+CellSide : i+CellSide])
		w[0], w[1], w[2], w[3] = low[at], low[at+next], high[at], high[at+next]
	}
}

func (c *cells) store(words []uint32, at int, lanes uint32) {
	low, high, next, step := c.low, c.high, c.siteWords, c.blockWords
	low = low[:len(high)]
	for i := 0; i+CellSide <= len(words); i, at = i+CellSide, at+step {
		w := (*[CellSide]uint32)(words[i : i+CellSide : i+CellSide])
		low[at] ^= (low[at] ^ w[0]) & lanes
		low[at+next] ^= (low[at+next] ^ w[1]) & lanes
		high[at] ^= (high[at] ^ w[2]) & lanes
		high[at+next] ^= (high[at+next] ^ w[3]) & lanes
	}
}
