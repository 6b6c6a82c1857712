// Package landscape gives a lattice a shape: each site has a kind or is outside, and edges may be closed or fixed.
// A nil *Landscape is the uniform torus, and answers all questions as such.
package landscape

import (
	"bytes"
	"cmp"
	"slices"
	"sync"

	"github.com/lotka-sim/lotka/internal/core/formula"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/usage"
)

const (
	// MaxKinds is the most kinds of site.
	MaxKinds = 16
	// Outside stands for the kind of a site that is not part of the world. As an int8 it is −1.
	Outside = 0xFF
	// MaxMapSites is the most sites of a Map, which every rank holds whole.
	MaxMapSites = 1 << 30
)

// Spec is all that defines a landscape, beside the parameters in its formula. It can be stored and sent.
type Spec struct {
	Shape lattice.Shape
	Edges Edges
	// Formula gives each site's kind, unless there is a Map. Without either, all sites are of kind 0.
	Formula string
	// Seed is that of random().
	Seed uint64
	// Spacing is the distance between neighbours in the formula, or 0 for 1.
	Spacing float64
	Map     *Map
	// Counts holds the number of sites of each kind, up to the highest. New counts them if it is nil.
	Counts []int
}

// Landscape is a checked Spec. It may be used by many goroutines at once.
type Landscape struct {
	Spec
	// tree is nil for a map.
	tree *formula.Node
	all  func() []byte
}

// New checks a spec. Its formula may use the parameters.
func New(spec Spec, parameters map[string]*formula.Node) (_ *Landscape, err error) {
	l := &Landscape{Spec: spec}
	if spec.Map == nil {
		if l.tree, err = parse(cmp.Or(spec.Formula, "0"), len(spec.Shape), parameters); err != nil {
			return nil, err
		}
		l.tree = l.tree.Spaced(cmp.Or(spec.Spacing, 1))
	} else if len(spec.Map.Kinds) != spec.Shape.Sites() {
		return nil, usage.Errorf("the landscape has %d sites, but size %v has %d", len(spec.Map.Kinds), spec.Shape, spec.Shape.Sites())
	}
	l.all = sync.OnceValue(l.readAll)
	if l.Counts == nil {
		if l.Counts, err = l.count(); err != nil {
			return nil, err
		}
	}
	if l.Inside() == 0 {
		return nil, usage.Errorf("every site of the landscape is outside: kinds are numbered from 0, and only what is negative or transparent is outside")
	}
	return l, nil
}

// Kinds returns the highest kind plus 1.
func (l *Landscape) Kinds() int {
	if l == nil {
		return 1
	}
	return len(l.Counts)
}

// Inside returns the number of sites that are not outside. The landscape must not be nil.
func (l *Landscape) Inside() (sites int) {
	for _, count := range l.Counts {
		sites += count
	}
	return sites
}

// HasOutside reports whether any site of the lattice is outside.
func (l *Landscape) HasOutside() bool { return l != nil && l.Inside() < l.Shape.Sites() }

// AllEdges returns Edges.
func (l *Landscape) AllEdges() Edges {
	if l == nil {
		return Edges{}
	}
	return l.Edges
}

// Closed says for each axis whether the lattice ends there, at a closed or a fixed edge.
func (l *Landscape) Closed() (closed [3]bool) {
	for axis, edge := range l.AllEdges() {
		closed[axis] = edge != Periodic
	}
	return closed
}

// HasWalls reports whether any site has a neighbour outside, in the lattice or beyond a closed edge.
func (l *Landscape) HasWalls() bool { return l.HasOutside() || l.AllEdges() != Edges{} }

// IsRandom reports whether another seed gives another landscape.
func (l *Landscape) IsRandom() bool { return l != nil && l.tree != nil && l.tree.Uses(formula.Random) }

// Read fills dst with the kinds of the sites from first on. A formula is evaluated anew, so that a rank needs
// no memory for the sites of others.
func (l *Landscape) Read(first int, dst []byte) {
	switch {
	case l == nil:
		clear(dst)
	case l.isKept():
		copy(dst, l.All()[first:])
	default:
		_ = l.evaluate(l.Shape, first, dst) // It has been checked while it was counted.
	}
}

// KindAt is Read for one site, and is quicker for sites that lie far apart. The landscape must not be nil.
func (l *Landscape) KindAt(site int) byte {
	if l.isKept() {
		return l.All()[site]
	}
	kind, _ := kindOf(l.tree.At(formula.Grid{Shape: l.Shape, Seed: l.Seed}.Point(site))) // As in Read.
	return kind
}

// isKept reports whether the kinds are held whole: those of a map, and of a formula on a small lattice.
func (l *Landscape) isKept() bool { return l.tree == nil || l.Shape.Sites() <= 1<<24 }

// All returns the kind of every site, and keeps that for later calls. The caller must not change it.
// The landscape must not be nil.
func (l *Landscape) All() []byte { return l.all() }

func (l *Landscape) readAll() []byte {
	if l.tree == nil {
		return l.Map.Kinds
	}
	kinds := make([]byte, l.Shape.Sites())
	_ = l.evaluate(l.Shape, 0, kinds) // As in Read.
	return kinds
}

// Mask gives the sites outside one value, in the values of an array from index first on.
func (l *Landscape) Mask(array lattice.Array, first int, values []byte, value float64) {
	if !l.HasOutside() {
		return
	}
	size, sites := array.Element.Size(), l.Shape.Sites()
	kinds := make([]byte, min(len(values)/size, sites, 1<<20))
	for len(values) > 0 {
		part := kinds[:min(len(kinds), len(values)/size, sites-first%sites)]
		l.Read(first%sites, part)
		for i := bytes.IndexByte(part, Outside); i >= 0 && i < len(part); i++ {
			if part[i] == Outside {
				array.Element.Put(values, i, value)
			}
		}
		first, values = first+len(part), values[len(part)*size:]
	}
}

// Like returns a landscape of another size that costs as much to step on, for timing. It has the same
// kinds and edges, and nearly all its sites are inside.
func (l *Landscape) Like(shape lattice.Shape) *Landscape {
	if l == nil || slices.Equal(shape, l.Shape) {
		return l
	}
	kinds := make([]byte, shape.Sites())
	for site := range kinds {
		kinds[site] = byte(site % l.Kinds())
	}
	if l.HasOutside() {
		kinds[len(kinds)-1] = Outside
	}
	like, _ := New(Spec{Shape: shape, Edges: l.Edges, Map: &Map{Kinds: kinds}}, nil) // Such a map is valid.
	return like
}
