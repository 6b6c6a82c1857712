package landscape

import (
	"slices"
	"strings"

	"github.com/lotka-sim/lotka/internal/core/usage"
)

// Edge is what happens at both ends of an axis.
type Edge uint8

// What lies beyond a Closed edge is outside. A Fixed edge is closed too, and its outermost sites never change.
const (
	Periodic Edge = iota
	Closed
	Fixed
)

// EdgeNames lists the words for them.
func EdgeNames() []string { return []string{"periodic", "closed", "fixed"} }

// Edges holds those of x, y and z.
type Edges [3]Edge

// EdgeWords reads "closed" or "closed,periodic", and returns an edge for each word.
func EdgeWords(text string) (edges []Edge, err error) {
	words := strings.FieldsFunc(strings.ToLower(text), func(r rune) bool { return r == ',' || r == ' ' })
	if len(words) == 0 || len(words) > len(Edges{}) {
		return nil, usage.Errorf("edges %.40q: give periodic, closed or fixed, or one of them for each axis, x first", text)
	}
	for _, word := range words {
		i := slices.Index(EdgeNames(), word)
		if i < 0 {
			return nil, usage.Unknown("edges", word, EdgeNames())
		}
		edges = append(edges, Edge(i))
	}
	return edges, nil
}

// ParseEdges reads one word for all axes, or one for each. An empty text is periodic.
func ParseEdges(text string, dim int) (edges Edges, err error) {
	if text == "" {
		return edges, nil
	}
	given, err := EdgeWords(text)
	switch {
	case err != nil:
		return edges, err
	case len(given) == 1:
		given = slices.Repeat(given, dim)
	case len(given) != dim:
		return edges, usage.Errorf("edges %.40q has %d words, but the lattice is %dD: give one word, or one for each axis, x first", text, len(given), dim)
	}
	copy(edges[:], given)
	return edges, nil
}

// HasFixed reports whether any edge is fixed.
func (e Edges) HasFixed() bool { return slices.Contains(e[:], Fixed) }

// Text undoes ParseEdges.
func (e Edges) Text(dim int) string {
	if e == (Edges{}) {
		return ""
	}
	var words []string
	for _, edge := range e[:dim] {
		words = append(words, EdgeNames()[edge])
	}
	if !slices.ContainsFunc(e[:dim], func(edge Edge) bool { return edge != e[0] }) {
		return words[0]
	}
	return strings.Join(words, ",")
}
