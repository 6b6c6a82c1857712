package checkerboard

import (
	"iter"
	"slices"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
)

// A closed axis ends in a margin of one to four sites outside, which makes its length a multiple of 4. The
// Layout knows only of that larger torus. This file leads from the array that users see to the bits in the Layout.

// WithMargins returns the shape of the Layout.
func WithMargins(rules model.Rules, shape lattice.Shape) lattice.Shape {
	shape = slices.Clone(shape)
	for axis, closed := range model.WorldOf(rules).Landscape.Closed() {
		if closed {
			shape[axis] += CellSide - shape[axis]%CellSide
		}
	}
	return shape
}

// stored returns the index in the Layout's array of one in the users'. Both may have an axis of replicas.
func (s *Scheme) stored(index int) (stored int) {
	stride := 1
	for axis, side := range s.Size {
		stored, index, stride = stored+index%side*stride, index/side, stride*s.Shape[axis]
	}
	return stored + index*stride
}

// eachPiece cuts a range of the users' array. It hands on where each piece lies in the Layout's, and
// zeros of that length.
func (s *Scheme) eachPiece(first int, states []byte, use func(first int, states []byte, from int, stored []byte) error) error {
	const pieceSites = 1 << 22
	var stored []byte
	for piece := range slices.Chunk(states, pieceSites) {
		from, length := s.stored(first), s.stored(first+len(piece)-1)+1-s.stored(first)
		stored = slices.Grow(stored[:0], length)[:length]
		clear(stored)
		if err := use(first, piece, from, stored); err != nil {
			return err
		}
		first += len(piece)
	}
	return nil
}

// eachRow pairs the rows along x of a piece with their places.
func (s *Scheme) eachRow(first int, states, stored []byte, use func(states, stored []byte)) {
	for from := s.stored(first); len(states) > 0; {
		count := min(len(states), s.Size[0]-first%s.Size[0])
		use(states[:count], stored[s.stored(first)-from:][:count])
		first, states = first+count, states[count:]
	}
}

// Write is an engine's Write, given one for the Layout's array.
func (s *Scheme) Write(write func(first int, src []byte) error, first int, src []byte) error {
	if s.isPlain() {
		return write(first, src)
	}
	// A site's bits are its state, XOR those of state 0 on its kind. Outside they are masked away.
	var codes, masks [256]byte
	for kind := range codes {
		codes[kind], masks[kind] = s.Encode(0, byte(kind)), s.Encode(0, byte(kind))^s.Encode(0xFF, byte(kind))
	}
	land := model.WorldOf(s.Rules).Landscape
	return s.eachPiece(first, src, func(first int, states []byte, from int, stored []byte) error {
		kinds, array := make([]byte, len(states)), lattice.Array{Shape: s.Size, Element: lattice.Uint8, Layers: 1}
		_ = array.EachReplica(first, kinds, func(_, first int, kinds []byte) error { land.Read(first, kinds); return nil })
		s.eachRow(first, states, stored, func(states, stored []byte) {
			for i, kind := range kinds[:len(states)] {
				stored[i] = states[i]&masks[kind] ^ codes[kind]
			}
			kinds = kinds[len(states):]
		})
		return write(from, stored)
	})
}

// Read is the Read of an engine that has some slabs, given one for the Layout's array.
func (s *Scheme) Read(read func(first int, dst []byte) error, slabs lattice.Span, first int, dst []byte) error {
	if s.isPlain() {
		return read(first, dst)
	}
	var states [256]byte
	for stored := range states {
		states[stored] = s.Decode(byte(stored))
	}
	err := s.eachPiece(first, dst, func(first int, piece []byte, from int, stored []byte) error {
		err := read(from, stored)
		s.eachRow(first, piece, stored, func(row, stored []byte) {
			for i, bits := range stored {
				row[i] = states[bits]
			}
		})
		return err
	})
	if s.Vacant != 0 && slabs.Len() < s.Slabs() { // The sites of other ranks have passed for outside.
		done, inDst := 0, func(site int) int { return min(max(site-first, 0), len(dst)) }
		for held := range s.Held(slabs.First, slabs.End) {
			clear(dst[done:inDst(held.First)])
			done = inDst(held.End)
		}
		clear(dst[done:])
	}
	return err
}

// Holds is Layout.Holds for the users' array.
func (s *Scheme) Holds(firstSlab, endSlab, first, count int) bool {
	return count > 0 && s.Layout.Holds(firstSlab, endSlab, s.stored(first), s.stored(first+count-1)+1-s.stored(first))
}

// Held is Layout.Held for the users' array.
func (s *Scheme) Held(firstSlab, endSlab int) iter.Seq[lattice.Span] {
	last := s.Dim() - 1
	site := func(stored int) int { return min(stored/s.Shape[:last].Sites(), s.Size[last]) * s.Size[:last].Sites() }
	return func(yield func(lattice.Span) bool) {
		for stored := range s.Layout.Held(firstSlab, endSlab) {
			if span := (lattice.Span{First: site(stored.First), End: site(stored.End)}); span.Len() > 0 && !yield(span) {
				return
			}
		}
	}
}
