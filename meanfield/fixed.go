package meanfield

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// FixedPoint is a state that does not change.
type FixedPoint struct {
	State []float64
	// Eigenvalues are those of the Jacobian, the largest real part first. Parts that rounding could
	// account for, about 1e-13 of the rates that make them, are zero.
	Eigenvalues []complex128
}

// Stable reports whether every small disturbance decays.
func (p FixedPoint) Stable() bool { return len(p.Eigenvalues) > 0 && real(p.Eigenvalues[0]) < 0 }

// Kind is "stable node", "stable focus", "unstable node", "unstable focus", "saddle", "centre", or
// "marginal" for a zero eigenvalue, as on a line of fixed points. A focus has a complex eigenvalue.
func (p FixedPoint) Kind() string {
	var grows, decays, oscillates, zero bool
	for _, z := range p.Eigenvalues {
		grows, decays, oscillates, zero = grows || real(z) > 0, decays || real(z) < 0, oscillates || imag(z) != 0, zero || z == 0
	}
	shape := "node"
	if oscillates {
		shape = "focus"
	}
	switch {
	case grows && decays:
		return "saddle"
	case grows:
		return "unstable " + shape
	case p.Stable():
		return "stable " + shape
	case oscillates && !zero:
		return "centre"
	default:
		return "marginal"
	}
}

// FixedPoints returns those that Newton's method finds from a fixed set of starts all over the
// allowed states. Of a line or surface of fixed points it gives a few: of those with a zero
// eigenvalue, all that hold a single state, and others up to four in all. A symmetric model gets
// a point together with its mirror images, or not at all. The pair approximation gives only those
// with every state present, since its equations have no derivative at the others, and none in
// which the states keep to separate domains.
func (s *System) FixedPoints() []FixedPoint {
	const mostMarginal, mostImages = 4, 1000
	n := s.network
	var found []root
	var points []FixedPoint
	marginal := 0
	for _, guess := range n.guesses() {
		r, ok := n.newton(guess)
		if !ok || slices.ContainsFunc(found, r.equal) {
			continue
		}
		r = n.levelled(r)
		eigenvalues, room := n.eigenvalues(r), mostImages
		isMarginal := slices.Contains(eigenvalues, 0)
		present := slices.DeleteFunc(slices.Clone(r.values), func(x float64) bool { return x == 0 })
		if isMarginal && len(present) > 0 && slices.Min(present) < 1e-12 && n.shares {
			continue // Too rare to upset the balance of the others, whether or not the point is fixed.
		}
		if isMarginal && (len(present) > 1 || !n.shares) {
			room = mostMarginal - marginal
		}
		for _, image := range n.images(r, room) {
			found, points = append(found, image), append(points, FixedPoint{n.state(image.values), slices.Clone(eigenvalues)})
			if isMarginal {
				marginal++
			}
		}
	}
	slices.SortFunc(points, func(a, b FixedPoint) int { return slices.Compare(a.State[s.sortFrom:], b.State[s.sortFrom:]) })
	return points
}

// root is a fixed point of a network, with the errors that are left in the logarithms of its values.
type root struct{ values, errors []float64 }

func (r root) equal(other root) bool {
	apart := max(r.resolution(), other.resolution())
	return slices.EqualFunc(r.values, other.values, func(a, b float64) bool { return math.Abs(a-b) <= apart*max(a, b) })
}

// resolution is the relative distance below which two values are taken to be one.
func (r root) resolution() float64 { return 1e-6 + 20*floats.Norm(r.errors, 2) }

// levelled makes a root that is all but symmetric exactly so, or else its list of images would
// favour one of the states.
func (n *network) levelled(r root) root {
	twin, level := twins(n), make([]float64, n.size)
	for i, x := range r.values {
		var alike []float64
		for j, y := range r.values {
			if twin[i] == twin[j] && math.Abs(x-y) <= r.resolution()*max(x, y) {
				alike = append(alike, y)
			}
		}
		level[i] = floats.Sum(alike) / float64(len(alike))
	}
	return root{level, r.errors}
}

// images returns a root and all that the symmetries make of it, or none if they are too many.
func (n *network) images(r root, most int) []root {
	images := []root{r}
	for i := 0; i < len(images); i++ {
		if len(images) > most {
			return nil
		}
		for _, symmetry := range n.symmetries {
			if image := (root{permuted(images[i].values, symmetry), permuted(r.errors, symmetry)}); !slices.ContainsFunc(images, image.equal) {
				images = append(images, image)
			}
		}
	}
	return images
}
