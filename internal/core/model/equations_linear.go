package model

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/lotka-sim/lotka/internal/core/formula"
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

// unstableRate returns the highest rate, at the longest or the shortest waves, of a disturbance that the equations do not
// let grow but the step does. It is 0 if there is none.
func (e Equations) unstableRate(jacobian, diffusion Matrix, p formula.Point, dim int, n Numerics) (rate float64) {
	// Euler's step lets every undamped oscillation grow a little, which is its ordinary error.
	const tolerated = 1.003
	surelyStable := map[string]float64{Euler: 0.07, RK4: 2.6}[n.Method]
	for _, mode := range []float64{0, e.fastestMode(dim)} {
		m := diffusion.At(p)
		m.Scale(-mode, m)
		if m.Add(m, jacobian.At(p)); mat.Norm(m, math.Inf(1))*n.Dt <= surelyStable {
			continue
		}
		for _, value := range eigenvalues(m) {
			if real(value) <= 0 && gain(value*complex(n.Dt, 0), n.Method) > tolerated {
				rate = max(rate, cmplx.Abs(value))
			}
		}
	}
	return rate
}

// shorterStep words the way out from such a rate.
func shorterStep(rate float64, n Numerics) string {
	if rate*n.Dt <= stableInterval(n.Method) {
		return "--method " + RK4
	}
	return fmt.Sprint("--dt ", roundStep(1/rate))
}
