package model

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/lotka-sim/lotka/internal/core/formula"
	"github.com/lotka-sim/lotka/internal/core/landscape"
	"github.com/lotka-sim/lotka/internal/core/lattice"
)

// Matrix holds derivatives of the slopes: a row for each equation, and a column for each field.
type Matrix [][]*formula.Node

// Jacobian returns the derivatives by the fields, on one kind.
func (e Equations) Jacobian(kind int) Matrix { return e.derivatives(formula.Field, kind) }

// Diffusion returns the derivatives by the fields' Laplacians, on one kind.
func (e Equations) Diffusion(kind int) Matrix { return e.derivatives(formula.Laplacian, kind) }

func (e Equations) derivatives(by formula.Op, kind int) Matrix {
	m := make(Matrix, len(e.Slopes))
	for i, slope := range e.SlopesOn(kind) {
		for field := range m {
			m[i] = append(m[i], slope.Derivative(by, field))
		}
	}
	return m
}

// At returns the matrix's values.
func (m Matrix) At(p formula.Point) *mat.Dense {
	values := mat.NewDense(len(m), len(m), nil)
	for i, row := range m {
		for j, entry := range row {
			values.Set(i, j, entry.At(p))
		}
	}
	return values
}

func (m Matrix) uses(ops ...formula.Op) bool {
	return slices.ContainsFunc(slices.Concat(m...), func(entry *formula.Node) bool { return entry.Uses(ops...) })
}

// isLocal reports whether the matrix may differ between sites of one kind.
func (m Matrix) isLocal() bool {
	return m.uses(formula.Field, formula.Laplacian, formula.X, formula.Y, formula.Z)
}

// limiting finds, among the eigenvalues of some matrices of diffusion, the one that needs the shortest step.
type limiting struct {
	diffusion complex128
	// at is what take was given with it.
	at int
	// backward is true if any eigenvalue is negative.
	backward bool
}

func (l *limiting) take(diffusion *mat.Dense, at int, method string) {
	for _, value := range eigenvalues(diffusion) {
		if real(value) < 0 {
			l.backward = true
		} else if stableStep(value, method) < stableStep(l.diffusion, method) {
			l.diffusion, l.at = value, at
		}
	}
}

// stableDiffusion serves a triangular matrix, whose diagonal holds the eigenvalues. Any other shows a step that has
// become too long by blowing up.
func (e Equations) stableDiffusion(dim int, n Numerics) (list []*Varied) {
	diagonal := make([]Varied, len(e.Names))
	for kind := range e.Listed() {
		m := e.Diffusion(kind)
		if !isTriangular(len(m), func(i, j int) bool { return m[i][j].Op == formula.Number && m[i][j].Value == 0 }) {
			return nil
		}
		for field, row := range m {
			entry := row[field]
			if (Matrix{{entry}}).isLocal() {
				entry = formula.Constant(0)
			}
			diagonal[field].formulas = append(diagonal[field].formulas, entry)
		}
	}
	for field, v := range diagonal {
		if v.name, v.byKind, v.allowed = "the diffusion of "+e.Names[field], e.ByKind(), anyNumber(""); v.Forced() {
			list = append(list, e.withinStableRange(v, dim, n))
		}
	}
	return list
}

// fastestDecay returns the highest rate at which the equations pull a disturbance back, with the shortest waves'
// diffusion. It is 0 if that is surely no more than a step can follow.
func (e Equations) fastestDecay(jacobian, diffusion Matrix, p formula.Point, dim int, n Numerics) (rate float64) {
	for _, mode := range []float64{0, e.fastestMode(dim)} {
		m := diffusion.At(p)
		m.Scale(-mode, m)
		if m.Add(m, jacobian.At(p)); mat.Norm(m, math.Inf(1))*n.Dt <= stableInterval(n.Method) {
			continue
		}
		for _, value := range eigenvalues(m) {
			// Off the real axis RK4 reaches further, up to 3.
			if size := cmplx.Abs(value); real(value) <= 0 && size*n.Dt > max(stableInterval(n.Method), size*stableStep(-value, n.Method)) {
				rate = max(rate, size)
			}
		}
	}
	return rate
}

// CheckStart implements FieldRules, at some sites that are spread over the lattice. It refuses a step beyond the limit
// of the diffusion there, and warns of one that is too long for the reactions, or too short for 32 bits.
func (e Equations) CheckStart(shape lattice.Shape, n Numerics, exact lattice.Source) (warning string, err error) {
	jacobians, diffusions, most := make([]Matrix, e.Kinds()), make([]Matrix, e.Kinds()), 1<<7
	for kind := range jacobians {
		if jacobians[kind], diffusions[kind] = e.Jacobian(kind), e.Diffusion(kind); diffusions[kind].isLocal() {
			most = 1 << 14
		}
	}
	points, err := e.samplePoints(shape, most, exact)
	if err != nil {
		return "", err
	}
	var strictest limiting
	fastest, reacting, grid := 0.0, 0.0, formula.Grid{Shape: shape}
	for i, p := range points {
		kind := 0
		if e.Landscape != nil {
			if kind = int(e.Landscape.KindAt(p.Site)); kind == landscape.Outside {
				continue
			}
		}
		kind = min(kind, e.Kinds()-1)
		strictest.take(diffusions[kind].At(p), p.Site, n.Method)
		if i%max(len(points)>>7, 1) == 0 {
			fastest = max(fastest, e.fastestDecay(jacobians[kind], diffusions[kind], p, len(shape), n))
			reacting = max(reacting, mat.Norm(jacobians[kind].At(p), math.Inf(1)))
		}
	}
	switch err := e.checkDiffusion(strictest.diffusion, " at "+grid.Where(strictest.at, e.Spacing()), len(shape), n); {
	case err != nil:
		return "", err
	case strictest.backward:
		return "at t = 0, a diffusion is negative, so that the shortest waves grow the fastest: check the signs of the Laplacians", nil
	case fastest > 0:
		return fmt.Sprintf("at t = 0, dt %v is too long for the reactions, which with diffusion have a rate of %.3g: start again with --dt %v",
			n.Dt, fastest, roundStep(1/fastest)), nil
	case n.Precision == 32 && reacting > 0 && reacting*n.Dt < slowestChange && !e.Forced():
		return fmt.Sprintf("at t = 0, the reactions change the fields by only %.1e of their value in a step of %v, and 32 bits round much of that away: start again with --precision 64",
			reacting*n.Dt, n.Dt), nil
	}
	return "", nil
}

// samplePoints returns all sites of a small lattice, or the two ends and so many others, with their fields.
func (e Equations) samplePoints(shape lattice.Shape, most int, exact lattice.Source) ([]formula.Point, error) {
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
	var points []formula.Point
	for _, site := range slices.Compact(chosen) {
		p := grid.Point(site)
		p.Fields, p.Laplacians = make([]float64, fields), make([]float64, fields)
		points = append(points, p)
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
