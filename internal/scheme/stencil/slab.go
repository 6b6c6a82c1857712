package stencil

import (
	"fmt"
	"iter"
	"slices"

	"github.com/lotka-sim/lotka/internal/core/formula"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/scheme/rhs"
)

// Slab is one rank's part of a run: a range of slices, which are the planes, rows or single sites
// across the last axis. Engines embed it.
type Slab struct {
	Scheme
	Rules    model.FieldRules
	World    model.World
	Program  *rhs.Program
	Numerics model.Numerics
	Array    lattice.Array
	// Ring is nil when the slab is the whole lattice.
	Ring lattice.Ring
	// Slices is the number of slices held, and SliceSites the number of sites in each.
	Slices, SliceSites int
	// Step is the number of the present step. The engine counts it up.
	Step int64
	// Fault is the first in this slab that has not been judged. The engine merges what it finds,
	// and Report hands it to the monitor.
	Fault model.Fault
	model.Monitor

	firstSite int
	firstStep int64
}

// NewSlab returns this rank's slab. The ring may be nil.
func NewSlab(rules model.FieldRules, shape lattice.Shape, numerics model.Numerics, ring lattice.Ring) (Slab, error) {
	side := shape[len(shape)-1]
	s := Slab{
		Scheme: NewScheme(rules, len(shape), numerics), Array: rules.Array(shape, numerics),
		Slices: side, SliceSites: shape.Sites() / side, Rules: rules, Numerics: numerics,
		World: model.WorldOf(rules), Monitor: model.NewMonitor(rules, len(shape), numerics),
	}
	var err error
	if s.Program, err = rhs.Compile(rules, numerics.Precision); err != nil || ring == nil {
		return s, err
	}
	if most := max(1, side/s.HaloWidth()); ring.Size() > most {
		return s, usage.Refusef("%d ranks are more than the slabs of size %v: a slab is at least %d thick along the last axis", ring.Size(), shape, s.HaloWidth()).
			Use(fmt.Sprint("at most ", most), "a longer last side")
	}
	first, end := lattice.Split(side, ring.Rank(), ring.Size())
	s.Ring, s.Slices, s.firstSite = ring, end-first, first*s.SliceSites
	return s, nil
}

// Fields returns their number.
func (s *Slab) Fields() int { return s.Array.Layers }

// FirstSite is the lattice's number for the slab's first site.
func (s *Slab) FirstSite() int { return s.firstSite }

// EndsClosed reports whether the last axis is closed or fixed.
func (s *Slab) EndsClosed() bool { return s.World.Landscape.Closed()[len(s.Array.Shape)-1] }

// SliceBytes is the size of one field's slice.
func (s *Slab) SliceBytes() int { return s.SliceSites * s.Array.Element.Size() }

// onLattice yields where so many sites lie in the lattice, each part with the number of sites before it. They begin at
// a slice that counts from the slab's first, and may lie beyond its ends. Those beyond a closed edge are left out.
func (s *Slab) onLattice(slice, count int) iter.Seq2[int, lattice.Span] {
	sites, first := s.Array.Shape.Sites(), s.firstSite+slice*s.SliceSites
	return func(yield func(int, lattice.Span) bool) {
		for at := 0; at < count; {
			wrapped := ((first+at)%sites + sites) % sites
			part := lattice.Span{First: wrapped, End: min(wrapped+count-at, sites)}
			if (wrapped == first+at || !s.EndsClosed()) && !yield(at, part) {
				return
			}
			at += part.Len()
		}
	}
}

// ReadMap fills dst with one of the Program's maps, in the precision of the fields. Slices count as in ReadTags.
func (s *Slab) ReadMap(index, first int, dst []byte) {
	element := s.Array.Element
	clear(dst)
	for at, sites := range s.onLattice(first, len(dst)/element.Size()) {
		_ = formula.Grid{Shape: s.Array.Shape}.Evaluate(s.Program.Maps[index], sites, func(site int, values []float64) error {
			for i, value := range values {
				element.Put(dst, at+site-sites.First+i, value)
			}
			return nil // A value that is not finite shows in the fields, if it matters.
		})
	}
}

// Piece is a range of one field's values that both a slab and a caller's buffer hold.
type Piece struct {
	Field int
	// Site counts from the slab's first.
	Site int
	Data []byte
}

// Pieces returns the parts of data, the array's values from index first on, that the slab holds.
func (s *Slab) Pieces(first int, data []byte) []Piece {
	var pieces []Piece
	size := s.Array.Element.Size()
	for field := range s.Fields() {
		if from, to := s.overlap(field, first, len(data)/size); from < to {
			site := from - field*s.Array.Shape.Sites() - s.firstSite
			pieces = append(pieces, Piece{field, site, data[(from-first)*size : (to-first)*size]})
		}
	}
	return pieces
}

func (s *Slab) overlap(field, first, count int) (from, to int) {
	start := field*s.Array.Shape.Sites() + s.firstSite
	return max(first, start), min(first+count, start+s.Slices*s.SliceSites)
}

// Holds implements lattice.Subdomain.
func (s *Slab) Holds(first, count int) bool {
	for field := range s.Fields() {
		if from, to := s.overlap(field, first, count); from < to {
			return true
		}
	}
	return false
}

// Held implements lattice.Subdomain.
func (s *Slab) Held() iter.Seq[lattice.Span] {
	var spans []lattice.Span
	for field := range s.Fields() {
		from, to := s.overlap(field, 0, s.Array.Len())
		spans = append(spans, lattice.Span{First: from, End: to})
	}
	return slices.Values(spans)
}

// Begin implements lattice.Engine. A step draws no random numbers.
func (s *Slab) Begin(_ uint64, step int64) error {
	s.firstStep, s.Step = step, step
	s.Fault, s.Monitor = model.Fault{}, model.NewMonitor(s.Rules, len(s.Array.Shape), s.Numerics)
	return nil
}

// Updates implements lattice.Engine, for the whole lattice.
func (s *Slab) Updates() float64 {
	return float64(s.Step-s.firstStep) * float64(s.World.Inside(s.Array.Shape))
}
