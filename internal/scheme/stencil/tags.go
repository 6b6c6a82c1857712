package stencil

import (
	"encoding/binary"

	"github.com/lotka-sim/lotka/internal/core/landscape"
)

// Tag is all that a kernel needs to know of a site on a landscape. It is 0 for a site outside, and else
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

// Inside reports whether the site is not outside.
func (t Tag) Inside() bool { return t&insideBit != 0 }

// Kind is 0 throughout if no number goes by kind.
func (t Tag) Kind() int { return int(t % neighbourUnit) }

// Neighbours returns the number of those that are inside.
func (t Tag) Neighbours() int { return int(t &^ insideBit / neighbourUnit) }

// Tagged reports whether the sites differ, so that kernels need their tags.
func (s *Slab) Tagged() bool { return s.Rules.Kinds() > 1 || s.Rules.Landscape.HasWalls() }

// ReadTags fills dst with the tags of whole slices. They count from the slab's first, and may lie beyond its ends.
func (s *Slab) ReadTags(first int, dst []byte) {
	s.readKinds(first, dst)
	across, closed := s.Array.Shape[:len(s.Array.Shape)-1], s.Rules.Landscape.Closed()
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
}

// ReadBoundaryTags is ReadTags for slices of the Boundary.
func (s *Slab) ReadBoundaryTags(first int, dst []byte) {
	h := s.HaloWidth()
	lower := min(len(dst), max(3*h-first, 0)*s.SliceSites)
	if lower > 0 {
		s.ReadTags(first-h, dst[:lower])
	}
	if lower < len(dst) {
		s.ReadTags(s.Slices-5*h+max(first, 3*h), dst[lower:])
	}
}

// readKinds is ReadTags with no neighbours counted.
func (s *Slab) readKinds(first int, dst []byte) {
	var tags [256]byte
	for kind := range landscape.MaxKinds {
		tags[kind] = insideBit | byte(min(kind, s.Rules.Kinds()-1))
	}
	sites := s.Array.Shape.Sites()
	for site := s.firstSite + first*s.SliceSites; len(dst) > 0; {
		wrapped := (site%sites + sites) % sites
		part := dst[:min(len(dst), sites-wrapped)]
		if wrapped != site && s.EndsClosed() {
			clear(part)
		} else {
			s.Rules.Landscape.Read(wrapped, part)
			for i, kind := range part {
				part[i] = tags[kind]
			}
		}
		site, dst = site+len(part), dst[len(part):]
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
