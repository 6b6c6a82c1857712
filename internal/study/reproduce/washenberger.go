package reproduce

import (
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/lotka-sim/lotka/analysis"
	"github.com/lotka-sim/lotka/internal/output/figure"
	"github.com/lotka-sim/lotka/internal/output/tables"
	"github.com/lotka-sim/lotka/internal/study/analyze"
	"github.com/lotka-sim/lotka/meanfield"
)

func washenberger(sigma, mu, lambda float64, size int, time float64) trial {
	return trial{Model: "washenberger", Set: values{"sigma": sigma, "mu": mu, "lambda": lambda}, Dim: 2, Size: size, Time: time, From: min(time/4, 3000)}
}

func (r *run) classical() meanfield.LotkaVolterra {
	return meanfield.LotkaVolterra{Growth: r.Set["sigma"], Predation: r.Set["lambda"], Conversion: r.Set["lambda"], Death: r.Set["mu"]}
}

func washenbergerCoexistence(l *runList) evaluator {
	t := washenberger(0.1, 0.1, 0.02, pick(l, 96, 1024), pick(l, 1500.0, 3000))
	t.Start = values{"prey": 5, "predators": 5}
	weak := l.add(t)
	lines := each([]float64{0.01, 0.1}, func(rate float64) *run {
		t := washenberger(rate, rate, rate, 512, 500)
		t.Dim, t.Start, t.From, t.Every, t.Strip = 1, values{"prey": 1, "predators": 1}, 0, 1, true
		return l.add(t)
	})
	t = washenberger(0.1, 0.1, 1, 256, 600)
	t.Pictures = []float64{50, 129, 600}
	fronts := l.add(t)
	return func(_ context.Context, c *Comparison) error {
		c.claim(fmt.Sprintf("coexistence at λ = 0.02: predator density to t = %v, L = %d", weak.Time, weak.Size), above(0), weak.mean(predators))
		var plots []figure.Plot
		for _, r := range lines {
			c.claim(fmt.Sprintf("coexistence in 1D with all rates %v: predator density to t = %v, 512 sites", r.Set["mu"], r.Time), above(0), r.mean(predators))
			for _, plot := range analyze.SpaceTime(r.rules(), r.Frames, r.From, r.Every) {
				plot.Title = fmt.Sprint("all rates ", r.Set["mu"])
				plots = append(plots, plot)
			}
		}
		states, err := fronts.pictures("")
		c.picture("fronts", "The paper's Fig. 2, at σ = μ = 0.1 and λ = 1: particles on a site. The brightest hundredth shares one colour.", 2, each(slices.Concat(states...), analyze.Capped)...)
		c.picture("space-time", "The paper's Figs. 8 and 9: one dimension, with time running up, and the same cap on the colours.", 2, plots...)
		return err
	}
}

// With one meal the predators are lost for good if they decline even where prey are on every site.
func washenbergerOneMeal(l *runList) evaluator {
	const mu, time = 0.1, 10
	rates := []float64{0.06, 0.08, 0.1, 0.12, 0.14}
	runs := each(rates, func(lambda float64) []*run {
		t := washenberger(0.1, mu, lambda, pick(l, 64, 256), time)
		t.Set["one_meal"], t.Start = 1, values{"prey": 20, "predators": 2}
		return l.replicas(4, t)
	})
	return func(_ context.Context, c *Comparison) error {
		growth := each(runs, func(replicas []*run) analysis.Estimate {
			return overReplicas(replicas, func(r *run) float64 {
				curve := r.densities()
				return math.Log(curve[len(curve)-1]/curve[0]) / r.Time
			})
		})
		root := tables.Unknown()
		means, _ := tables.Split(growth)
		if line, err := analysis.FitLine(rates, means, nil); err == nil {
			root = line.Root()
		}
		c.claim("with one meal, extinction near λ = μ = 0.1: the λ below which predators decline even amid plenty", about(mu), root)
		c.figure("one-meal", "With one meal a move, at μ = 0.1 and from 20 prey on a site.", 1, figure.Plot{XLabel: "λ", YLabel: "growth rate of the predators", Curves: []figure.Curve{
			tables.Curve("measured", figure.Points, rates, growth), guide("λ − μ", rates, func(lambda float64) float64 { return lambda - mu }),
		}})
		return nil
	}
}

func washenbergerCycles(l *runList) evaluator {
	size, time := pick(l, 256, 1024), pick(l, 6000.0, 20000)
	at := func(sigma, mu float64) *run { return l.add(washenberger(sigma, mu, 1, size, time)) }
	slow := l.add(washenberger(0.03, 0.1, 1, size, 20000)) // Its peak needs a finer spectrum.
	bySigma, byMu := []*run{slow, at(0.1, 0.1), at(0.2, 0.1)}, []*run{at(0.1, 0.05), at(0.1, 0.1), at(0.1, 0.2)}
	return func(_ context.Context, c *Comparison) error {
		expected := func(r *run) float64 { return math.Sqrt(r.Set["mu"]*r.Set["sigma"]) / (2 * math.Pi) }
		for _, r := range bySigma[:2] {
			c.claim(fmt.Sprintf("the spectral peak is “about 50%%” below √(μσ)/2π: shortfall at σ = %v, μ = 0.1", r.Set["sigma"]),
				printed("0.5"), oneMinus(tables.Scaled(r.frequency(), 1/expected(r))))
		}
		r := byMu[2]
		integral := make([]float64, len(r.Columns[prey]))
		for i := range integral {
			integral[i] = r.classical().FirstIntegral(r.Columns[prey][i], r.Columns[predators][i])
		}
		early := integral[:min(len(integral), 501)]
		c.claim("the first integral K is not conserved, at σ = 0.1, μ = 0.2: its σ in the steady state", above(0), analysis.StdDev(integral[len(integral)-len(r.steady(prey)):]))

		rates := func(runs []*run, name string) []float64 {
			return each(runs, func(r *run) float64 { return r.Set[name] })
		}
		series := r.seriesPlot("σ = 0.1, μ = 0.2", 0, 500)
		series.YLabel, series.Curves = "density, and K", append(series.Curves, figure.Curve{Label: "K", X: tables.Sequence(0, r.Interval, len(early)), Y: early})
		c.figure("cycles", "The paper's Figs. 4 to 6, at λ = 1.", 2, series, phasePlane(series.Title, r.portrait("", 0, 1000)),
			spectrumPlot("σ = 0.03, μ = 0.1", bySigma[0].spectrumCurve("prey", prey, 0.03), bySigma[0].spectrumCurve("predators", predators, 0.03)),
			figure.Plot{Title: "the other rate is 0.1", XLabel: "σ or μ", YLabel: "peak frequency", LogX: true, LogY: true, Curves: []figure.Curve{
				points("against σ", rates(bySigma, "sigma"), each(bySigma, (*run).frequency)),
				points("against μ", rates(byMu, "mu"), each(byMu, (*run).frequency)),
				guide("√(μσ)/2π", rates(bySigma, "sigma"), func(rate float64) float64 { return math.Sqrt(0.1*rate) / (2 * math.Pi) }),
			}})
		return nil
	}
}

func washenbergerCorrelations(l *runList) evaluator {
	runs := each([]float64{0.5, 0.75, 1}, func(lambda float64) *run {
		t := washenberger(0.1, 0.1, lambda, pick(l, 256, 1024), pick(l, 3000.0, 6000))
		t.Every, t.Distance = 25, 40
		return l.add(t)
	})
	return func(_ context.Context, c *Comparison) error {
		var plots []figure.Plot
		names := [3]string{predators: "C_AA (predators)", prey: "C_BB (prey)", preyPredator: "C_AB"}
		for _, pair := range []int{predators, prey, preyPredator} {
			plot := figure.Plot{XLabel: "distance x", YLabel: names[pair], LogY: pair != preyPredator}
			for _, r := range runs {
				label, samples := fmt.Sprint("λ = ", r.Set["lambda"]), r.correlation(pair)
				if pair == preyPredator {
					c.claim("C_AB < 0 for x ≤ 2 at "+label+": the largest of the three", below(0),
						samples.Jackknife(func(curve []float64) float64 { return slices.Max(curve[:3]) }))
				} else {
					c.claim(exponentialClaim(names[pair]+" at "+label), exponentialBound(), exponentialResidual(samples))
				}
				plot.Curves = append(plot.Curves, byDistance(label, samples.Mean(), plot.LogY))
			}
			plots = append(plots, plot)
		}
		c.figure("correlations", "The paper's Fig. 3, at σ = μ = 0.1.", 2, plots...)
		return nil
	}
}

func washenbergerAges(l *runList) evaluator {
	rates := []float64{0.05, 0.1, 0.2}
	runs := each(rates, func(sigma float64) []*run {
		t := washenberger(sigma, 0.1, 1, pick(l, 160, 1024), 2000)
		t.Set["ages"] = 1
		return l.replicas(3, t)
	})
	return func(_ context.Context, c *Comparison) error {
		ages := figure.Plot{XLabel: "age τ", YLabel: "share of the prey that live to τ", LogY: true}
		var inverses []analysis.Estimate
		for i, replicas := range runs {
			label := fmt.Sprint("σ = ", rates[i])
			replicas = survivors(replicas)
			inverses = append(inverses, tables.Pool(each(replicas, func(r *run) analysis.Estimate { return analyze.InverseLifetime(r.Eaten) })))
			survival := analysis.Samples(each(replicas, func(r *run) []float64 { return surviving(r.Eaten) }))
			c.claim("1 / mean lifetime of prey ≈ σ, at "+label, about(rates[i]), inverses[i])
			c.claim(exponentialClaim("the share of prey that reach an age, at "+label+","), exponentialBound(), exponentialResidual(survival))
			curve := survival.Mean()
			curve = curve[:min(len(curve), 121)]
			ages.Curves = append(ages.Curves, tables.Band(label, tables.Sequence(0, 1, len(curve)), curve))
		}
		c.figure("ages", "The paper's Fig. 7, at μ = 0.1 and λ = 1, on the reference back end.", 2, ages, figure.Plot{XLabel: "σ", YLabel: "1 / mean lifetime", Curves: []figure.Curve{
			tables.Curve("measured", figure.Points, rates, inverses), guide("σ", rates, func(sigma float64) float64 { return sigma }),
		}})
		return nil
	}
}

// surviving turns counts of deaths by age into the fraction that reaches each age.
func surviving(eaten []float64) []float64 {
	survival, older := make([]float64, len(eaten)), 0.0
	for age, count := range slices.Backward(eaten) {
		older += count
		survival[age] = older
	}
	return each(survival, func(count float64) float64 { return count / older })
}

func washenbergerMeanField(*runList) evaluator {
	return func(_ context.Context, c *Comparison) error {
		const sigma, mu, lambda, capacity = 0.1, 0.1, 1.0, 1.0
		free := meanfield.LotkaVolterra{Growth: sigma, Predation: lambda, Conversion: lambda, Death: mu}
		limited := free
		limited.Capacity = capacity
		var plots []figure.Plot
		var leading []complex128
		drift := 0.0
		for _, equations := range []meanfield.LotkaVolterra{free, limited} {
			system, err := equations.System()
			if err != nil {
				return err
			}
			point, _ := coexistence(system)
			plot := phasePlane([]string{"eq. 2", "eq. 4, with a capacity of 1"}[len(plots)])
			for _, start := range [][]float64{{0.4, 0.3, 0.2, 0.15}, {0.4}}[len(plots)] {
				orbit, err := system.Orbit([]float64{start, 0.1}, 0.5, 1200)
				if err != nil {
					return err
				}
				plot.Curves = append(plot.Curves, orbitCurve(fmt.Sprintf("from (%v, 0.1)", start), orbit))
				for i := 0; equations == free && i < len(orbit); i++ {
					drift = max(drift, math.Abs(free.FirstIntegral(orbit[i][0], orbit[i][1])-free.FirstIntegral(start, 0.1)))
				}
			}
			plots, leading = append(plots, plot), append(leading, point.Eigenvalues[0])
		}
		damped := -sigma * mu / (2 * lambda * capacity) * (1 - cmplx.Sqrt(1-4*lambda*capacity/sigma*(lambda*capacity/mu-1)))
		c.claim("mean field, eq. 2: frequency √(μσ)/2π about the fixed point", exactly(math.Sqrt(mu*sigma)/(2*math.Pi)), exact(imag(leading[0])/(2*math.Pi)))
		c.claim("mean field, eq. 2: K is conserved; its largest drift", exactly(0), exact(drift))
		c.claim("mean field with a capacity, eq. 4: distance from the paper's damped eigenvalue", exactly(0), exact(cmplx.Abs(leading[1]-damped)))
		c.figure("mean-field", "The paper's Fig. 1, at σ = μ = 0.1 and λ = 1, and the same with a carrying capacity.", 2, plots...)
		return nil
	}
}
