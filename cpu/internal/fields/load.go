package fields

// segment is a range of a tile and its halo that does not wrap around the lattice.
type segment struct {
	lattice, tile, count int
	// beyond is true if it lies beyond a closed edge.
	beyond bool
}

func (w *worker) segments(segments []segment, axis, halo int) []segment {
	period := w.src.sides[axis]
	for at, end := -halo, w.side(axis)+halo; at < end; {
		start := wrap(w.first[axis]+at, period)
		count := min(end-at, period-start)
		segments = append(segments, segment{start, at, count, w.isBeyond(axis, w.first[axis]+at)})
		at += count
	}
	return segments
}

// isBeyond reports whether a coordinate lies beyond a closed edge.
func (w *worker) isBeyond(axis, at int) bool {
	return w.closed[axis] && (at < 0 || at >= w.src.sides[axis])
}

func wrap(i, period int) int {
	if i >= 0 && i < period {
		return i
	}
	return (i%period + period) % period
}

// load copies a band of the tile's plane z, with its halo, into the scratch.
func (w *worker) load(plane, z int, b band) {
	r, start, beyond := &w.rectangle, wrap(z, w.src.sides[2])*w.stride[2], w.isBeyond(2, z)
	r.dstPitch = w.rowPitch
	for _, y := range w.rows {
		first, end := max(y.tile, b.first), min(y.tile+y.count, b.end)
		if first >= end {
			continue
		}
		for _, x := range w.columns {
			from, to := start+(y.lattice+first-y.tile)*w.stride[1]+x.lattice*w.size, w.rowOffset(first)+x.tile*w.size
			r.width, r.rows = x.count*w.size, end-first
			outside := beyond || y.beyond || x.beyond
			for field := range w.src.fields.count {
				w.loadValues(w.plane(plane)+field*w.fieldBytes+to, w.src.fields.data[field*w.src.fields.pitch+from:], &w.seen[field], outside)
			}
			for i := range w.src.maps.count {
				w.loadValues(w.mapsAt(z)+i*w.fieldBytes+to, w.src.maps.layer(i)[from:], &w.unused, outside)
			}
			if len(w.tagScratch) > 0 {
				w.loadTags(w.tagsAt(z, to), from/w.size, x.count, end-first, outside)
			}
		}
	}
}

// loadValues copies the present rectangle to an offset in the scratch, or gives it the zeros of the outside.
func (w *worker) loadValues(to int, src []byte, seen *extremes, outside bool) {
	r := &w.rectangle
	if r.dst, r.src, r.srcPitch, r.seen = w.scratch[to:], src, w.stride[1], seen; outside {
		r.src, r.srcPitch = w.zeros, 0
	}
	w.kernels.copy(r)
}

// loadTags copies rows of tags from a site of the lattice on, or gives them those of the outside.
func (w *worker) loadTags(dst []byte, site, width, rows int, outside bool) {
	src, srcPitch, dstPitch := w.src.tags[site:], w.src.sides[0], w.rowPitch/w.size
	if outside {
		src, srcPitch = w.zeros, 0
	}
	for i := range rows {
		copy(dst[i*dstPitch:][:width], src[i*srcPitch:])
	}
}
