package model

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/lotka-sim/lotka/internal/core/formula"
	"github.com/lotka-sim/lotka/internal/core/landscape"
	"github.com/lotka-sim/lotka/internal/core/lattice"
)

// The sites at which a state is checked: few, and many for a diffusion that may differ among them.
const fewSamples, manySamples = 1 << 7, 1 << 14

// sample is a site with its fields.
type sample struct {
	formula.Point
	kind int
}

// CheckStart implements FieldRules, at some sites that are spread over the lattice. It refuses a step beyond the limit
// of the diffusion there, and warns of one that is unstable otherwise, or of what 32 bits cannot hold.
func (e Equations) CheckStart(shape lattice.Shape, n Numerics, exact lattice.Source) (warning string, err error) {
	diffusions, most := e.onEachKind(e.Diffusion), fewSamples
	if slices.ContainsFunc(diffusions, Matrix.isLocal) {
		most = manySamples
	}
	points, err := e.samplePoints(shape, most, 0, exact)
	if err != nil {
		return "", err
	}
	var strictest limiting
	var few []sample
	for i, p := range points {
		if strictest.take(diffusions[p.kind].At(p.Point), p.Site, n.Method); i%max(len(points)/fewSamples, 1) == 0 {
			few = append(few, p)
		}
	}
	if err := e.checkDiffusion(strictest.diffusion, " at "+formula.Grid{Shape: shape}.Where(strictest.at, e.Spacing()), len(shape), n); err != nil {
		return "", err
	}
	if strictest.backward {
		return "at t = 0, a diffusion is negative, so that the shortest waves grow the fastest: check the signs of the Laplacians", nil
	}
	if warning = e.unstableAt(few, len(shape), n); n.Precision == 32 {
		warning = cmp.Or(warning, e.beyond32Bits(), e.roundedAway(few, n))
	}
	return warning, nil
}

// CheckStep warns of a step that is unstable in the state at a later time, which need not make it blow up.
func (e Equations) CheckStep(shape lattice.Shape, n Numerics, t float64, exact lattice.Source) (warning string, err error) {
	points, err := e.samplePoints(shape, fewSamples, t, exact)
	return e.unstableAt(points, len(shape), n), err
}

func (e Equations) onEachKind(matrix func(kind int) Matrix) []Matrix {
	all := make([]Matrix, e.Kinds())
	for kind := range all {
		all[kind] = matrix(kind)
	}
	return all
}

func (e Equations) unstableAt(points []sample, dim int, n Numerics) string {
	jacobians, diffusions, rate := e.onEachKind(e.Jacobian), e.onEachKind(e.Diffusion), 0.0
	for _, p := range points {
		rate = max(rate, e.unstableRate(jacobians[p.kind], diffusions[p.kind], p.Point, dim, n))
	}
	if rate == 0 {
		return ""
	}
	return fmt.Sprintf("at t = %.10g, %s with dt %v is unstable for these equations, whose terms together have a rate of %.3g: start again with %s",
		points[0].Time, n.Method, n.Dt, rate, shorterStep(rate, n))
}

// beyond32Bits warns of a number that becomes 0 or infinite in them.
func (e Equations) beyond32Bits() string {
	for kind := range e.Kinds() {
		for field, slope := range e.Slopes {
			for term := range e.OnKind(slope, kind).Without(formula.Field, formula.Laplacian, formula.X, formula.Y, formula.Z) {
				if size := math.Abs(term.Value); term.Op == formula.Number && size != 0 && isFinite(size) && (size < SmallestNormal(32) || size > math.MaxFloat32) {
					return fmt.Sprintf("%s' has the number %.3g, which 32 bits cannot hold: start again with --precision 64", e.Names[field], term.Value)
				}
			}
		}
	}
	return ""
}

// roundedAway warns of a field whose reactions are too slow for 32 bits, now and when the fields have moved a little.
func (e Equations) roundedAway(points []sample, n Numerics) string {
	jacobians := e.onEachKind(e.Jacobian)
	for field, name := range e.Names {
		fastest := 0.0
		for kind, jacobian := range jacobians {
			slope := e.OnKind(e.Slopes[field], kind)
			if slope.Uses(formula.Time) {
				fastest = math.Inf(1)
			}
			for _, p := range points {
				if p.kind != kind {
					continue
				}
				size, change := math.Abs(p.Fields[field]), math.Abs(slope.At(p.Point))
				for other, derivative := range jacobian[field] {
					change += math.Abs(derivative.At(p.Point)) * max(size, math.Abs(p.Fields[other]))
				}
				if change != 0 {
					fastest = max(fastest, change*n.Dt/size)
				}
			}
		}
		if fastest > 0 && fastest < slowestChange {
			return fmt.Sprintf("at t = 0, the reactions change %s by no more than %.1e of its value in a step of %v, and 32 bits round much of that away: start again with --precision 64",
				name, fastest, n.Dt)
		}
	}
	return ""
}

func (e Equations) isFixed(p formula.Point, shape lattice.Shape) bool {
	for axis, side := range shape {
		if at := int(p.Place[axis]); e.Landscape.AllEdges()[axis] == landscape.Fixed && (at == 0 || at == side-1) {
			return true
		}
	}
	return false
}

// samplePoints returns all sites of a small lattice, or the two ends and so many others, with their fields. It leaves
// out those that never change.
func (e Equations) samplePoints(shape lattice.Shape, most int, t float64, exact lattice.Source) ([]sample, error) {
	sites, grid, fields := shape.Sites(), formula.Grid{Shape: shape}, len(e.Names)
	chosen := []int{0, sites - 1}
	for i := range min(sites, most) {
		// Multiples of the golden ratio keep in step with no side.
		if _, share := math.Modf(float64(i) * math.Phi); sites > most {
			i = int(share * float64(sites))
		}
		chosen = append(chosen, i)
	}
	slices.Sort(chosen)
	var points []sample
	for _, site := range slices.Compact(chosen) {
		p := sample{Point: grid.Point(site)}
		if e.Landscape != nil {
			p.kind = int(e.Landscape.KindAt(site))
		}
		if p.kind != landscape.Outside && !e.isFixed(p.Point, shape) {
			p.kind, p.Time, p.Fields, p.Laplacians = min(p.kind, e.Kinds()-1), t, make([]float64, fields), make([]float64, fields)
			points = append(points, p)
		}
	}
	value := make([]byte, 8)
	for field := range fields {
		for _, p := range points {
			if err := exact.Read(field*sites+p.Site, value); err != nil {
				return nil, err
			}
			p.Fields[field] = lattice.Float64.Get(value, 0)
		}
	}
	return points, nil
}
