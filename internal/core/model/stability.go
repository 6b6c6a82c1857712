package model

import (
	"fmt"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/mat"

	"github.com/lotka-sim/lotka/internal/core/usage"
)

// stableInterval is the rate·dt up to which a method lets a decay shrink.
func stableInterval(method string) float64 {
	if method == RK4 {
		return 2.785293563405282 // The real root of z³ − 4z² + 12z − 24.
	}
	return 2
}

// gain is the factor by which a step enlarges y, where y' = z·y/dt.
func gain(z complex128, method string) float64 {
	if method == Euler {
		return cmplx.Abs(1 + z)
	}
	return cmplx.Abs(1 + z*(1+z/2*(1+z/3*(1+z/4))))
}

// stableStep returns the dt up to which a method does not let y' = −rate·y grow. The rate's real part is not negative.
func stableStep(rate complex128, method string) float64 {
	size := cmplx.Abs(rate)
	switch {
	case imag(rate) == 0:
		return stableInterval(method) / size
	case method == Euler:
		return 2 * real(rate) / size / size
	}
	// In every direction RK4's region ends between these.
	stable, unstable := 2.5, 3.0
	for range 60 {
		middle := (stable + unstable) / 2
		if gain(-rate*complex(middle/size, 0), method) <= 1 {
			stable = middle
		} else {
			unstable = middle
		}
	}
	return stable / size
}

// checkDiffusion refuses a step beyond the limit for one constant of diffusion, which cross-diffusion may make complex.
func (w World) checkDiffusion(diffusion complex128, where string, dim int, n Numerics) error {
	if real(diffusion) < 0 {
		return nil // Such waves grow in the equations too.
	}
	limit := stableStep(diffusion*complex(w.fastestMode(dim), 0), n.Method)
	if !(n.Dt > limit) {
		return nil
	}
	text := fmt.Sprintf("%.10g", real(diffusion))
	if imag(diffusion) != 0 {
		text = fmt.Sprintf("%.4g ± %.4gi", real(diffusion), math.Abs(imag(diffusion)))
	}
	if text += where; w.Spacing() != 1 {
		text += fmt.Sprint(" and spacing ", w.Spacing())
	}
	if limit == 0 {
		return usage.Errorf("method %s: with diffusion %s, no dt is stable; use --method %s", n.Method, text, RK4)
	}
	return usage.Errorf("dt %v: with diffusion %s in %dD, %s is stable only up to dt = %.4g; use a smaller --dt", n.Dt, text, dim, n.Method, fourDigitsDown(limit))
}

// withinStableRange returns a constant of diffusion that changes in time, with the range in which the step is stable.
func (w World) withinStableRange(diffusion Varied, dim int, n Numerics) *Varied {
	diffusion.name = fmt.Sprintf("with dt %v, %s", n.Dt, diffusion.name)
	diffusion.allowed.Max = fourDigitsDown(stableInterval(n.Method) / w.fastestMode(dim) / n.Dt)
	return &diffusion
}

// fourDigitsDown rounds a limit so that the printed figure is itself allowed.
func fourDigitsDown(limit float64) float64 {
	unit := math.Pow(10, math.Floor(math.Log10(limit))-3)
	return math.Floor(limit/unit*(1+1e-15)) * unit
}

// roundStep returns the next step below that is 1, 2 or 5 times a power of ten.
func roundStep(dt float64) float64 {
	exponent := int(math.Floor(math.Log10(max(dt, shortestStep))))
	for _, digit := range []float64{5, 2} {
		if step := digit / math.Pow10(-exponent); step <= dt {
			return step
		}
	}
	return math.Pow10(exponent)
}

// eigenvalues returns none for a matrix that is not finite. A part that may be rounding alone is 0.
func eigenvalues(m *mat.Dense) (values []complex128) {
	size, _ := m.Dims()
	if !isFinite(mat.Sum(m)) {
		return nil
	}
	if isTriangular(size, func(i, j int) bool { return m.At(i, j) == 0 }) {
		for i := range size {
			values = append(values, complex(m.At(i, i), 0))
		}
		return values
	}
	var eigen mat.Eigen
	if !eigen.Factorize(m, mat.EigenNone) {
		return nil
	}
	// A double eigenvalue moves by the square root of the rounding.
	noise := 1e-7 * mat.Norm(m, math.Inf(1))
	for _, value := range eigen.Values(nil) {
		parts := [2]float64{real(value), imag(value)}
		for i, part := range parts {
			if math.Abs(part) < noise {
				parts[i] = 0
			}
		}
		values = append(values, complex(parts[0], parts[1]))
	}
	return values
}

func isTriangular(size int, isZero func(i, j int) bool) bool {
	upper, lower := true, true
	for i := range size {
		for j := range i {
			upper, lower = upper && isZero(i, j), lower && isZero(j, i)
		}
	}
	return upper || lower
}
