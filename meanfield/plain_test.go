package meanfield_test

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lotka-sim/lotka/meanfield"
)

// The equations once more, and the classical Runge-Kutta method with a fixed step. They share nothing
// with the package.

type rates func(state []float64) []float64

func rungeKutta(f rates, start []float64, interval float64, count, substeps int) [][]float64 {
	orbit, x, h := [][]float64{start}, slices.Clone(start), interval/float64(substeps)
	ahead := func(by float64, slope []float64) []float64 {
		return floats.AddScaledTo(make([]float64, len(x)), x, by, slope)
	}
	for range count {
		for range substeps {
			a := f(x)
			b := f(ahead(h/2, a))
			c := f(ahead(h/2, b))
			d := f(ahead(h, c))
			for i := range x {
				x[i] += h / 6 * (a[i] + 2*b[i] + 2*c[i] + d[i])
			}
		}
		orbit = append(orbit, slices.Clone(x))
	}
	return orbit
}

func each(values []float64, f func(float64) float64) (mapped []float64) {
	for _, x := range values {
		mapped = append(mapped, f(x))
	}
	return mapped
}

// inLogarithms takes the rates per head, as a function of the densities.
func inLogarithms(perHead rates, start []float64, interval float64, count, substeps int) [][]float64 {
	orbit := rungeKutta(func(logs []float64) []float64 { return perHead(each(logs, math.Exp)) }, each(start, math.Log), interval, count, substeps)
	for i, logs := range orbit {
		orbit[i] = each(logs, math.Exp)
	}
	return orbit
}

// siteRates takes the densities of all states.
func siteRates(model meanfield.Reactions) rates {
	return func(x []float64) []float64 {
		change := make([]float64, len(x))
		for _, reaction := range model.List {
			flux := reaction.Rate
			for _, from := range reaction.From {
				flux *= x[from]
			}
			for site, from := range reaction.From {
				if to := reaction.To[site]; to != from {
					change[from] -= flux
					change[to] += flux
				}
			}
		}
		return change
	}
}

// pairRates takes P(a,b) at a·n + b.
func pairRates(model meanfield.Reactions, dim int) rates {
	n, z := len(model.States), float64(2*dim)
	return func(p []float64) []float64 {
		change := make([]float64, n*n)
		move := func(a, b, c, d int, flux float64) {
			if a != c || b != d {
				change[a*n+b] -= flux
				change[b*n+a] -= flux
				change[c*n+d] += flux
				change[d*n+c] += flux
			}
		}
		for _, reaction := range model.List {
			from, to, flux := reaction.From, reaction.To, 0.0
			if len(from) == 2 {
				flux = reaction.Rate / z * p[from[0]*n+from[1]]
				move(from[0], from[1], to[0], to[1], flux)
			}
			for site, a := range from {
				rate := reaction.Rate
				if len(from) == 2 {
					rate = (z - 1) * flux / max(floats.Sum(p[a*n:a*n+n]), 1e-300)
				}
				for other := range n {
					move(a, other, to[site], other, rate*p[a*n+other])
				}
			}
		}
		return change
	}
}

// pairOrbit returns the densities of all states, from independent sites.
func pairOrbit(model meanfield.Reactions, dim int, start []float64, interval float64, count, substeps int) (orbit [][]float64) {
	var pairs []float64
	for _, a := range start {
		pairs = append(pairs, each(start, func(b float64) float64 { return a * b })...)
	}
	for _, p := range rungeKutta(pairRates(model, dim), pairs, interval, count, substeps) {
		var densities []float64
		for row := range slices.Chunk(p, len(start)) {
			densities = append(densities, floats.Sum(row))
		}
		orbit = append(orbit, densities)
	}
	return orbit
}

// relativeDistance is the largest over the values that want holds. Those too small for a float64 count as 0.
func relativeDistance(got, want [][]float64) (distance float64) {
	if len(got) != len(want) {
		return math.Inf(1)
	}
	for t, row := range want {
		for i, x := range row {
			distance = max(distance, math.Abs(got[t][i]-x)/max(x, 1e-295))
		}
	}
	return distance
}
