package reproduce

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/lotka-sim/lotka/analysis"
	"github.com/lotka-sim/lotka/internal/output/figure"
	"github.com/lotka-sim/lotka/internal/output/tables"
)

// The paper's boundary is contactRate + boundarySlope/λa.
const (
	contactRate        = 1.6488
	boundarySlope      = 1.28
	boundarySlopeError = 0.03
)

// antalDroz starts as the paper does at small λa, where predators crash from the default start.
func antalDroz(a, b float64, size int, time float64) trial {
	t := trial{Model: "antal-droz", Set: values{"lambda_a": a, "lambda_b": math.Round(b*1e8) / 1e8}, Dim: 2, Size: size, Time: time, From: time / 8}
	if a < 0.25 {
		t.Start = values{"prey": 1, "predators": 0.0002}
	}
	return t
}

func (r *run) rates() string { return fmt.Sprintf("(%v, %v)", r.Set["lambda_a"], r.Set["lambda_b"]) }

func antalDrozTransition(l *runList) evaluator {
	contact := l.search(trial{Model: "contact", Dim: 2}, "lambda", 1.5, 1.8, 0.0004)
	rates := []float64{1, 2, 5}
	searches := each(rates, func(a float64) *search {
		return l.search(trial{Model: "antal-droz", Set: values{"lambda_a": a}, Dim: 2}, "lambda_b", 1.6, 3, 0.0008+0.0016/a)
	})
	const nearLastThreshold = 1.8
	active := each([]float64{0.01, 0.02, 0.04, 0.08, 0.16}, func(distance float64) *run {
		return l.add(antalDroz(rates[2], nearLastThreshold+distance, pick(l, 256, 512), pick(l, 100000.0, 400000)))
	})
	var plane [][]*run
	for _, b := range tables.Sequence(1.25, 0.5, 10) {
		plane = append(plane, each(tables.Sequence(0.75, 0.5, 10), func(a float64) *run { return l.add(antalDroz(a, b, pick(l, 128, 512), 400)) }))
	}
	return func(_ context.Context, c *Comparison) error {
		c.claim("the contact process's critical rate in 2D", measured(contactRate, 0.0001), contact.threshold())
		thresholds, plots := each(searches, (*search).threshold), []figure.Plot{contact.plot("contact process")}
		for i, a := range rates {
			c.claim(fmt.Sprintf("extinction at λb = 1.6488 + 1.28(3)/λa, for λa = %v", a), measured(contactRate+boundarySlope/a, boundarySlopeError/a), thresholds[i])
			plots = append(plots, searches[i].plot(fmt.Sprint("λa = ", a)))
		}
		c.phaseDiagram(plane, rates, thresholds)
		c.figure("thresholds", searchCaption, 2, plots...)
		c.criticalExponents(active, thresholds[2])
		return nil
	}
}

func (c *Comparison) phaseDiagram(plane [][]*run, rates []float64, thresholds []analysis.Estimate) {
	heat := &figure.Heat{Label: "predators", X: figure.Range{Min: 0.5, Max: 5.5}, Y: figure.Range{Min: 1, Max: 6}}
	for _, row := range plane {
		heat.Values = append(heat.Values, each(row, func(r *run) float64 {
			if r.Extinct {
				return 0
			}
			return r.mean(predators).Value
		}))
	}
	paper := guide("paper", tables.Sequence(0.6, 0.1, 49), func(a float64) float64 { return contactRate + boundarySlope/a })
	inverted := guide("1/1.28 for 1.28", paper.X, func(a float64) float64 { return contactRate + 1/(boundarySlope*a) })
	inverted.Color = nil
	c.figure("phases", "The paper's Fig. 3: the predator density over the plane of rates, and the boundary below which predators die out. "+
		"The second dashed line is the paper's formula with its constant inverted, 1.6488 + 1/(1.28 λa).", 2,
		figure.Plot{XLabel: "λa", YLabel: "λb", Heat: heat},
		figure.Plot{XLabel: "λa", YLabel: "λb at extinction", Curves: []figure.Curve{tables.Curve("measured", figure.Points, rates, thresholds), paper, inverted}})
}

func (c *Comparison) criticalExponents(runs []*run, threshold analysis.Estimate) {
	distances := func(from float64) []float64 {
		return each(runs, func(r *run) float64 { return r.Set["lambda_b"] - from })
	}
	// The error joins those of the fit, of the threshold, and of the range: the change when the two furthest points go.
	fit := func(y []analysis.Estimate) analysis.Estimate {
		x, near := distances(threshold.Value), len(y)-2
		all := exponent(x, y)
		shifted, closer := exponent(distances(threshold.Value-threshold.Error), y), exponent(x[:near], y[:near])
		all.Error = math.Hypot(all.Error, math.Hypot(shifted.Value-all.Value, closer.Value-all.Value))
		return all
	}
	densities := each(runs, func(r *run) analysis.Estimate { return r.mean(predators) })
	chis := each(runs, func(r *run) analysis.Estimate { return r.chi(predators) })
	c.claim("exponent β of the predator density, at λa = 5", measured(0.58, 0.01), fit(densities))
	c.claim("exponent γ of its fluctuations χb, at λa = 5", measured(0.35, 0.03), tables.Scaled(fit(chis), -1))

	x, middle := distances(threshold.Value), len(runs)/2
	plot := func(label string, y []analysis.Estimate, slope float64) figure.Plot {
		return figure.Plot{XLabel: "λb − threshold", YLabel: label, LogX: true, LogY: true, Curves: []figure.Curve{
			tables.Curve("measured", figure.Points, x, y),
			guide(fmt.Sprint("slope ", slope), x, func(d float64) float64 { return y[middle].Value * math.Pow(d/x[middle], slope) }),
		}}
	}
	c.figure("exponents", "The paper's Fig. 6, at λa = 5, with the paper's exponents as dashed lines.", 2, plot("predator density", densities, 0.58), plot("χb", chis, -0.35))
}

func antalDrozOscillations(l *runList) evaluator {
	time := pick(l, 10000.0, 100000)
	bySize := each(pick(l, []int{192, 256, 384}, []int{200, 500, 1000}), func(size int) *run { return l.add(antalDroz(0.5, 5, size, 2*time)) })
	byRate := each([]float64{0.3, 0.4, 0.5, 0.6}, func(a float64) *run { return l.add(antalDroz(a, 5, pick(l, 384, 1000), time)) })
	return func(_ context.Context, c *Comparison) error {
		omega := func(r *run) analysis.Estimate { return tables.Scaled(r.frequency(), 2*math.Pi) }
		for _, r := range []*run{byRate[0], byRate[2]} {
			c.claim("angular frequency ω ≈ λa/2, at "+r.rates(), about(r.Set["lambda_a"]/2), omega(r))
		}
		sides, chis := each(bySize, (*run).side), each(bySize, func(r *run) analysis.Estimate { return r.chi(prey) })
		span := fmt.Sprintf("at %s: exponent for L from %v to %v", bySize[0].rates(), sides[0], sides[len(sides)-1])
		c.claim("ω does not depend on L, "+span, about(0), exponent(sides, each(bySize, omega)))
		c.claim("χ = L² var does not depend on L, "+span, about(0), exponent(sides, chis))

		rates, shown := each(byRate, func(r *run) float64 { return r.Set["lambda_a"] }), byRate[0]
		c.figure("oscillations", "The paper's Figs. 4 and 10, at λb = 5. The spectra of all sizes are scaled by L².", 2,
			shown.seriesPlot(fmt.Sprintf("%s, L = %d", shown.rates(), shown.Size), shown.From, shown.From+400),
			spectrumPlot(bySize[0].rates()+", prey, times L²", each(bySize, func(r *run) figure.Curve {
				curve := r.spectrumCurve(fmt.Sprint("L = ", r.Size), prey, 0.12)
				curve.Y = each(curve.Y, func(power float64) float64 { return power * r.side() * r.side() })
				return curve
			})...),
			figure.Plot{XLabel: "λa", YLabel: "ω", Curves: []figure.Curve{points("measured", rates, each(byRate, omega)), guide("λa/2", rates, func(a float64) float64 { return a / 2 })}},
			figure.Plot{Title: bySize[0].rates(), XLabel: "L", YLabel: "χa", Curves: []figure.Curve{points("", sides, chis)}})
		return nil
	}
}

func antalDrozPatterns(l *runList) evaluator {
	runs := each([]trial{
		antalDroz(0.9, 100, pick(l, 384, 1000), pick(l, 3000.0, 10000)),
		antalDroz(0.2, 5, pick(l, 512, 1000), pick(l, 8000.0, 40000)),
	}, func(t trial) *run {
		t.Every, t.Distance, t.Pictures = t.Time/100, 64, []float64{t.Time}
		return l.add(t)
	})
	t := antalDroz(0.3, 5, pick(l, 384, 1000), 2000)
	t.From, t.Every, t.Lags = 500, 2, 75
	local := l.add(t)
	return func(_ context.Context, c *Comparison) error {
		var pictures []figure.Plot
		spatial := figure.Plot{XLabel: "distance", YLabel: "C of the prey", LogY: true}
		for _, r := range runs {
			length := analysis.DecayLength(r.correlation(prey))
			c.claim("patterns at "+r.rates()+": the prey's correlation length ξa, in sites", above(1), length)
			c.claim(exponentialClaim("the prey's correlation at "+r.rates()), exponentialBound(), exponentialResidual(r.correlation(prey)))
			square := analysis.Estimate{Value: length.Value * length.Value, Error: 2 * length.Value * length.Error}
			c.claim("ξa² ≈ 2 χa at "+r.rates()+": ξa²/χa", about(2), ratio(square, r.chi(prey)))
			spatial.Curves = append(spatial.Curves, byDistance(r.rates(), r.correlation(prey).Mean(), true))
			states, err := r.pictures(r.rates() + ", ")
			if err != nil {
				return err
			}
			pictures = append(pictures, slices.Concat(states...)...)
		}
		c.picture("patterns", "The paper's Figs. 12 and 13, at the rates (λa, λb). The state “both” holds the predators.", 2, pictures...)
		c.figure("correlations", "Correlations in space, and in time on one site.", 2, spatial, c.localOscillations(local))
		return nil
	}
}

func (c *Comparison) localOscillations(r *run) figure.Plot {
	samples := r.Local[prey]
	c.claim("local correlations in time oscillate at "+r.rates()+": lowest C(τ)/C(0)", below(0),
		samples.Jackknife(func(curve []float64) float64 { return slices.Min(curve) / curve[0] }))
	c.claim("and are damped: largest C(τ)/C(0) in the second half of the lags, over the depth of that lowest", below(1),
		samples.Jackknife(func(curve []float64) float64 { return slices.Max(curve[len(curve)/2:]) / math.Abs(slices.Min(curve)) }))
	curve := samples.Mean()
	return figure.Plot{Title: r.rates(), XLabel: "lag τ", YLabel: "C(τ) of the prey on one site", Curves: []figure.Curve{tables.Band("", tables.Sequence(0, r.Every, len(curve)), curve)}}
}

func antalDrozLargeRates(l *runList) evaluator {
	runs := each([]float64{2, 5, 10, 20, 50}, func(rate float64) *run { return l.add(antalDroz(rate, 2*rate, 128, pick(l, 4000.0, 40000))) })
	return func(_ context.Context, c *Comparison) error {
		rates := each(runs, func(r *run) float64 { return r.Set["lambda_a"] })
		plot := figure.Plot{Title: "λb = 2 λa", XLabel: "λa", YLabel: "χ / (1 − density)", LogX: true}
		for column, name := range []string{"a", "b"} {
			ratios := each(runs, func(r *run) analysis.Estimate { return ratio(r.chi(column), oneMinus(r.mean(column))) })
			c.claim(fmt.Sprintf("χ%s ≈ 1 − %[1]s at large rates: their ratio at %s", name, runs[len(runs)-1].rates()), about(1), ratios[len(runs)-1])
			plot.Curves = append(plot.Curves, points([]string{"prey", "predators"}[column], rates, ratios))
		}
		plot.Curves = append(plot.Curves, guide("independent holes", rates, func(float64) float64 { return 1 }))
		c.figure("fluctuations", "The paper's eq. 12: at large rates the holes are independent.", 1, plot)
		return nil
	}
}
