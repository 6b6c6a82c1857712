package landscape

import (
	"slices"
	"strings"

	"github.com/lotka-sim/lotka/internal/core/usage"
)

// Edges says for x, y and z whether the axis is closed. What lies beyond a closed edge is outside.
type Edges [3]bool

// The words for an axis.
const (
	Periodic = "periodic"
	Closed   = "closed"
)

// EdgeWords reads "closed" or "closed,periodic", and returns whether each word is closed.
func EdgeWords(text string) (closed []bool, err error) {
	words := strings.FieldsFunc(strings.ToLower(text), func(r rune) bool { return r == ',' || r == ' ' })
	if len(words) == 0 || len(words) > len(Edges{}) {
		return nil, usage.Errorf("edges %.40q: give %s or %s, or one of them for each axis, x first", text, Periodic, Closed)
	}
	for _, word := range words {
		if word != Periodic && word != Closed {
			return nil, usage.Unknown("edges", word, []string{Periodic, Closed})
		}
		closed = append(closed, word == Closed)
	}
	return closed, nil
}

// ParseEdges reads one word for all axes, or one for each. An empty text is periodic.
func ParseEdges(text string, dim int) (edges Edges, err error) {
	if text == "" {
		return edges, nil
	}
	closed, err := EdgeWords(text)
	switch {
	case err != nil:
		return edges, err
	case len(closed) == 1:
		closed = slices.Repeat(closed, dim)
	case len(closed) != dim:
		return edges, usage.Errorf("edges %.40q has %d words, but the lattice is %dD: give one word, or one for each axis, x first", text, len(closed), dim)
	}
	copy(edges[:], closed)
	return edges, nil
}

// Text undoes ParseEdges.
func (e Edges) Text(dim int) string {
	switch {
	case e == Edges{}:
		return ""
	case !slices.Contains(e[:dim], false):
		return Closed
	}
	words := slices.Repeat([]string{Periodic}, dim)
	for axis := range words {
		if e[axis] {
			words[axis] = Closed
		}
	}
	return strings.Join(words, ",")
}
