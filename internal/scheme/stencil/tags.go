package stencil

import (
	"encoding/binary"

	"github.com/lotka-sim/lotka/internal/core/landscape"
)

// Tag is all that a kernel needs to know of a site on a landscape. It is 0 for a site that never changes, because it is
// outside or on a fixed edge, and else
//
//	bit   7   6 5 4               3 2 1 0
//	      1   neighbours inside   kind
//
// The fields are zero outside, and a kernel takes them as zero beyond a closed edge. A wall then adds
// nothing to the sum over the neighbours, and gives no flux if it is not counted among them either.
type Tag byte

const (
	insideBit     = 0x80
	neighbourUnit = 0x10
)

// NewTag returns that of a site.
func NewTag(moves bool, neighbours, kind int) Tag {
	if !moves {
		return 0
	}
	return Tag(insideBit | neighbours*neighbourUnit | kind)
}

// Moves reports whether the site takes part in a step.
func (t Tag) Moves() bool { return t&insideBit != 0 }

// Kind is 0 throughout if no number goes by kind.
func (t Tag) Kind() int { return int(t % neighbourUnit) }

// Neighbours returns the number of those that are inside.
func (t Tag) Neighbours() int { return int(t &^ insideBit / neighbourUnit) }

// Tagged reports whether the sites differ, so that kernels need their tags.
func (s *Slab) Tagged() bool { return s.World.Kinds() > 1 || s.World.Landscape.HasWalls() }

// ReadTags fills dst with the tags of whole slices. They count from the slab's first, and may lie beyond its ends.
func (s *Slab) ReadTags(first int, dst []byte) {
	s.readKinds(first, dst)
	across, closed := s.Array.Shape[:len(s.Array.Shape)-1], s.World.Landscape.Closed()
	for axis, side := range across {
		stride := across[:axis].Sites()
		for at := 0; at < len(dst); at += stride * side {
			period := dst[at:][:stride*side]
			countWithin(period, stride)
			if lowest, highest := period[:stride], period[len(period)-stride:]; !closed[axis] {
				count(lowest, highest)
				count(highest, lowest)
			}
		}
	}
	countWithin(dst, s.SliceSites)
	beyond := make([]byte, s.SliceSites)
	s.readKinds(first-1, beyond)
	count(dst[:s.SliceSites], beyond)
	s.readKinds(first+len(dst)/s.SliceSites, beyond)
	count(dst[len(dst)-s.SliceSites:], beyond)
	s.holdFixedEdges(first, dst)
}

// holdFixedEdges clears the tags of their sites, once those have been counted as neighbours.
func (s *Slab) holdFixedEdges(first int, tags []byte) {
	shape := s.Array.Shape
	for axis, edge := range s.World.Landscape.AllEdges() {
		if edge != landscape.Fixed {
			continue
		}
		stride, side, offset := shape[:axis].Sites(), shape[axis], 0
		if axis == len(shape)-1 {
			offset = s.firstSite/stride + first
		}
		// No slice beyond the lattice has a tag to lose.
		for start := -offset; start*stride < len(tags); start += side {
			for _, at := range [2]int{start * stride, (start + side - 1) * stride} {
				if at >= 0 && at < len(tags) {
					clear(tags[at:][:stride])
				}
			}
		}
	}
}

// readKinds is ReadTags with no neighbours counted.
func (s *Slab) readKinds(first int, dst []byte) {
	var tags [256]byte
	for kind := range landscape.MaxKinds {
		tags[kind] = byte(NewTag(true, 0, min(kind, s.World.Kinds()-1)))
	}
	clear(dst)
	for at, sites := range s.onLattice(first, len(dst)) {
		part := dst[at:][:sites.Len()]
		s.World.Landscape.Read(sites.First, part)
		for i, kind := range part {
			part[i] = tags[kind]
		}
	}
}

// countWithin counts the neighbours that lie a stride before and after each site.
func countWithin(tags []byte, stride int) {
	lower, upper := tags[:len(tags)-stride], tags[stride:]
	count(lower, upper)
	count(upper, lower)
}

// count adds a neighbour to each tag, if both are inside. It does eight at a time.
func count(tags, neighbours []byte) {
	const insideBits, shrink = insideBit * 0x01010101_01010101, insideBit / neighbourUnit
	for ; len(tags) >= 8; tags, neighbours = tags[8:], neighbours[8:] {
		word := binary.LittleEndian.Uint64(tags)
		binary.LittleEndian.PutUint64(tags, word+word&binary.LittleEndian.Uint64(neighbours)&insideBits/shrink)
	}
	for i, tag := range tags {
		tags[i] += tag & neighbours[i] & insideBit / shrink
	}
}
