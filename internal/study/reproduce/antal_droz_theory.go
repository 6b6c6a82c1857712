package reproduce

import (
	"context"
	"math"
	"math/cmplx"

	"github.com/lotka-sim/lotka/internal/output/figure"
	"github.com/lotka-sim/lotka/internal/study/theory"
)

// antalDrozPoint is the coexistence of the rate equations, as derived from the model's reactions.
type antalDrozPoint struct {
	a, b       float64
	eigenvalue complex128
}

func antalDrozMeanField(*runList) evaluator {
	return func(ctx context.Context, c *Comparison) error {
		var failure error
		solve := func(la, lb float64) antalDrozPoint {
			all, err := theories("antal-droz", 2, values{"lambda_a": la, "lambda_b": lb})
			if err != nil {
				failure = err
				return antalDrozPoint{}
			}
			point, _ := coexistence(all[0].System)
			columns := all[0].Columns(point.State)
			return antalDrozPoint{columns[prey], columns[predators], point.Eigenvalues[0]}
		}
		var sites, pairs []theory.Theory
		densities, eigenvalues := 0.0, 0.0
		for _, la := range []float64{0.2, 0.5, 1, 2, 5} {
			for _, lb := range []float64{2, 5, 20} {
				all, err := theories("antal-droz", 2, values{"lambda_a": la, "lambda_b": lb})
				if err != nil {
					return err
				}
				sites, pairs = append(sites, all[0]), append(pairs, all[1])
				got, a := solve(la, lb), (la-1+math.Sqrt((la-1)*(la-1)+4*la/lb))/(2*la)
				trace, determinant := la*(1-2*a)+1-lb*a, la*(1-2*a)*(1-lb*a)+lb*a-1
				densities = max(densities, math.Abs(got.a-a), math.Abs(got.b-(a-1/lb)))
				eigenvalues = max(eigenvalues, cmplx.Abs(got.eigenvalue-(complex(trace, 0)+cmplx.Sqrt(complex(trace*trace-4*determinant, 0)))/2))
			}
		}
		c.claim("mean field, eqs. 2 to 5: largest distance from the fixed points that the reactions give", exactly(0), exact(densities))
		c.claim("mean field, eq. 13: largest distance from their leading eigenvalues", exactly(0), exact(eigenvalues))
		c.asymptoticForms(solve)
		if failure != nil {
			return failure
		}
		if err := c.claimNoCycle(ctx, "mean field", sites, 2000); err != nil {
			return err
		}
		if err := c.claimNoCycle(ctx, "pair approximation", pairs, 2000); err != nil {
			return err
		}
		return c.spirals()
	}
}

// asymptoticForms compares the printed leading terms with the exact fixed point close to each limit.
func (c *Comparison) asymptoticForms(solve func(la, lb float64) antalDrozPoint) {
	const small, la, lb = 1e-3, 2.0, 5.0
	fast, edge, slow := solve(1/small, lb), solve(la, 1+small), solve(small, lb)
	c.claim("eq. 7, large λa: λa (1 − a) at λb = 5", about(1-1/lb), exact((1-fast.a)/small))
	c.claim("eq. 8, large λa: λa (1 − 1/λb − b) at λb = 5", about(1-1/lb), exact((1-1/lb-fast.b)/small))
	c.claim("eq. 9, λb near 1: (1 − a)/(λb − 1) at λa = 2", about(1/(la+1)), exact((1-edge.a)/small))
	c.claim("eq. 9, λb near 1: b/(λb − 1) at λa = 2", about(la/(la+1)), exact(edge.b/small))
	c.claim("eq. 10, small λa: (a − 1/λb)/λa at λb = 5", about(1/lb+1/(lb*lb)), exact((slow.a-1/lb)/small))
	c.claim("eq. 14, small λa: √λa |Im ε / Re ε| at λb = 5", about(4*math.Sqrt(lb*lb-lb)), exact(math.Sqrt(small)*math.Abs(imag(slow.eigenvalue)/real(slow.eigenvalue))))
	c.claim("eq. 15, small λa: ω/√λa at λb = 5", about(2*math.Sqrt(1-1/lb)), exact(imag(slow.eigenvalue)/math.Sqrt(small)))
}

func (c *Comparison) spirals() error {
	all, err := theories("antal-droz", 2, values{"lambda_a": 0.5, "lambda_b": 5})
	if err != nil {
		return err
	}
	plot := phasePlane("(0.5, 5)")
	for _, one := range all {
		columns, err := one.Series(one.Start, 0.05, 4000)
		if err != nil {
			return err
		}
		plot.Curves = append(plot.Curves, figure.Curve{Label: one.Name, X: columns[prey], Y: columns[predators]})
	}
	c.figure("mean-field", "As the paper's Fig. 2: both theories spiral into a fixed point. Derived again for small λa, "+
		"eq. 10 has 1/λb − 1/λb² in its bracket, eq. 14 the factor 2 in place of 4, and eq. 15 no factor 2.", 1, plot)
	return nil
}
