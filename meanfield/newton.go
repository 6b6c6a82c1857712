package meanfield

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// canBalance reports whether a fixed point could have just these variables present: nothing makes
// an absent one, and none only gains or only loses.
func (p *point) canBalance() bool {
	gains, losses := p.gainsAndLosses()
	return slices.EqualFunc(gains, losses, func(gain, loss wide) bool { return gain.isZero() == loss.isZero() }) &&
		!slices.ContainsFunc(p.values[p.size:], wide.isZero)
}

// newton solves ln(gain/loss) = 0 for the logarithms of the variables that are present in a guess.
// That has no scale, so a rare state or a slow reaction counts like any other. The steps are
// Levenberg and Marquardt's, which also converge to a line of fixed points.
func (n *network) newton(guess []float64) (root, bool) {
	const iterations, patience, longestStep = 100, 10, 5
	if !finite(guess...) || slices.Min(guess) < 0 {
		return root{}, false
	}
	p := n.at(widenAll(guess))
	if !p.canBalance() {
		return root{}, false
	}
	best, bestAt, last := math.Inf(1), 0, math.Inf(1)
	for iteration := 0; iteration < min(iterations, bestAt+patience); iteration++ {
		n.confine(p.variables())
		p.update()
		imbalance, jacobian := p.imbalance()
		residual := floats.Norm(imbalance, 2)
		step, ok := dampedStep(jacobian, imbalance, 0.01*min(residual*residual, 1))
		if !ok {
			break
		}
		length := floats.Norm(step, math.Inf(1))
		if residual < 1e-13 && length > 0.05 {
			break // It slides towards a point at which a variable is absent, which other guesses find.
		}
		// At a multiple root the steps shrink slowly, and rounding ends them early.
		if length < 1e-15 || residual < 1e-14 && length > 0.3*last {
			return root{floatAll(p.variables()), step}, residual < 1e-13
		}
		if residual < 0.9*best {
			best, bestAt = residual, iteration
		}
		for i, x := range step {
			p.values[i] = p.values[i].timesExp(-x * min(1, longestStep/length))
		}
		last = length
	}
	return root{}, false
}

// imbalance returns ln(gain/loss) for each variable, and its derivatives by their logarithms. A
// last row keeps the sum of shares as it is.
func (p *point) imbalance() ([]float64, *mat.Dense) {
	imbalance, jacobian := make([]float64, p.size+1), mat.NewDense(p.size+1, p.size, nil)
	gains, losses := p.gainsAndLosses()
	p.rates(imbalance, losses)
	for i, loss := range losses {
		switch {
		case loss.isZero():
			imbalance[i] = 0
		case math.Abs(imbalance[i]) < 0.5:
			imbalance[i] = math.Log1p(imbalance[i])
		default:
			imbalance[i] = gains[i].over(loss).log()
		}
	}
	p.derivatives(p.variables(), func(row weighted, column int, part wide) {
		side := gains
		if row.weight < 0 {
			side = losses
		}
		addTo(jacobian, row.variable, column, part.over(side[row.variable]).float())
	})
	if p.shares {
		jacobian.SetRow(p.size, floatAll(p.variables()))
	}
	return imbalance, jacobian
}

// dampedStep minimises |jacobian·step − imbalance|² + damping·|step|².
func dampedStep(jacobian *mat.Dense, imbalance []float64, damping float64) (step []float64, ok bool) {
	const rounding = 1e-14
	var svd mat.SVD
	if !finite(imbalance...) || !finite(jacobian.RawMatrix().Data...) || !svd.Factorize(jacobian, mat.SVDThin) {
		return nil, false
	}
	var u, v mat.Dense
	var along, result mat.VecDense
	svd.UTo(&u)
	svd.VTo(&v)
	along.MulVec(u.T(), mat.NewVecDense(len(imbalance), imbalance))
	for i, sigma := range svd.Values(nil) {
		gain := 0.0
		if sigma > rounding {
			gain = sigma / (sigma*sigma + damping)
		}
		along.SetVec(i, gain*along.AtVec(i))
	}
	result.MulVec(&v, &along)
	return result.RawVector().Data, true
}
