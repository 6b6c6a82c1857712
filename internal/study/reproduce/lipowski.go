package reproduce

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lotka-sim/lotka/analysis"
	"github.com/lotka-sim/lotka/internal/output/figure"
	"github.com/lotka-sim/lotka/internal/output/tables"
	"github.com/lotka-sim/lotka/internal/study/theory"
)

// lipowski starts from a lattice full of prey at small r, where predators crash from the default start.
func lipowski(dim, size int, r, time float64) trial {
	t := trial{Model: "lipowski", Set: values{"r": math.Round(r*1e8) / 1e8}, Dim: dim, Size: size, Time: time, From: min(time/4, 1000)}
	if r < 0.19 {
		t.Start = values{"prey": 1, "predators": 0.03}
	}
	return t
}

func lipowskiThresholds(l *runList) evaluator {
	// In 1D the clusters are so slow to grow that a decay is sharper for the same work.
	line := l.decay(trial{Model: "lipowski", Dim: 1, Size: pick(l, 1<<18, 1<<19), Time: pick(l, 12800.0, 38400), Start: values{"prey": 1, "predators": 0.3}},
		"r", 0.491, pick(l, 0.002, 0.001))
	plane := l.search(trial{Model: "lipowski", Dim: 2}, "r", 0.05, 0.2, 0.00025)
	space := l.search(trial{Model: "lipowski", Dim: 3}, "r", 0.02, 0.08, 0.0001)
	low := l.add(lipowski(3, 64, 0.04, pick(l, 6000.0, 50000)))
	return func(_ context.Context, c *Comparison) error {
		thresholds := []analysis.Estimate{line.threshold(), plane.threshold(), space.threshold()}
		for i, published := range []string{"0.491", "0.11", "0.05"} {
			c.claim(fmt.Sprintf("predators die out below r_c, in %dD", i+1), printed(published), thresholds[i])
		}
		c.claim("predator density in 3D at r = 0.04, which is below the paper's r_c", exactly(0), low.mean(predators))
		c.figure("thresholds", "1D: "+decayCaption+" 2D and 3D: "+searchCaption, 2, line.plot("1D"), plane.plot("2D"), space.plot("3D"))
		return nil
	}
}

func lipowskiSizes(l *runList) evaluator {
	const smallLattice = 1 << 15
	type size struct {
		side int
		time float64
	}
	sizeScan := func(dim int, r float64, sizes ...size) []*run {
		return each(sizes, func(s size) *run {
			if math.Pow(float64(s.side), float64(dim)) <= smallLattice {
				return l.bundled(lipowski(dim, s.side, r, s.time))
			}
			return l.add(lipowski(dim, s.side, r, s.time))
		})
	}
	long := pick(l, 20000.0, 50000)
	cubes := pick(l,
		[]size{{32, long}, {64, 16000}, {128, 8000}, {192, 4800}, {256, 4000}},
		[]size{{32, long}, {64, long}, {128, 20000}, {256, 4000}, {512, 2000}})
	scans := [][]*run{
		sizeScan(3, 0.3, cubes...),
		sizeScan(3, 0.5, cubes...),
		sizeScan(2, 0.3, size{64, long}, size{128, long}, size{256, long}, size{512, long}),
		sizeScan(1, 0.6, size{1 << 12, long}, size{1 << 14, long}, size{1 << 16, long}, size{1 << 18, long}),
	}
	return func(_ context.Context, c *Comparison) error {
		bySites := figure.Plot{XLabel: "sites, L^d", YLabel: "σ of the prey density", LogX: true, LogY: true}
		bySide := figure.Plot{Title: "3D", XLabel: "L", YLabel: bySites.YLabel, LogX: true, LogY: true}
		caption := "The paper's Figs. 9 and 10, which end at L = 150. Up to 32,768 sites an error is from the scatter of 32 replicas, and else from within one run. A run that is still drifting has none, and is left out of the fit."
		for i, runs := range scans {
			dim, last := runs[0].Dim, runs[len(runs)-1]
			name, sides, sigmas := fmt.Sprintf("%dD, r = %v", dim, runs[0].Set["r"]), each(runs, (*run).side), each(runs, (*run).sigma)
			if i == 0 {
				large := len(runs) - 3
				c.claim(fmt.Sprintf("σ stays finite in %s: exponent of σ against L from %v to %d", name, sides[large], last.Size), about(0), exponent(sides[large:], sigmas[large:]))
				c.claim(fmt.Sprintf("the whole lattice oscillates in %s: σ = %v at L = %d, over what L^(−3/2) would leave of that at L = %v", name, last.sigma(), last.Size, sides[0]),
					above(1), ratio(last.sigma(), tables.Scaled(sigmas[0], math.Pow(sides[0]/last.side(), 1.5))))
			} else {
				c.claim(fmt.Sprintf("σ ∝ L^(−d/2) in %s: exponent for L from %v to %d", name, sides[0], last.Size), about(-float64(dim)/2), exponent(sides, sigmas))
			}
			bySites.Curves = append(bySites.Curves, points(name, each(sides, func(side float64) float64 { return math.Pow(side, float64(dim)) }), sigmas))
			if dim == 3 {
				bySide.Curves = append(bySide.Curves, points(name[4:], sides, sigmas))
				caption += fmt.Sprintf(" In %s: %s.", name, strings.Join(each(runs, func(r *run) string { return fmt.Sprintf("σ(%d) = %v", r.Size, r.sigma()) }), ", "))
			}
		}
		bySites.Curves = append(bySites.Curves, guide("slope −1/2", []float64{4e3, 2e7}, func(sites float64) float64 { return 0.5 / math.Sqrt(sites) }))
		c.figure("sizes", caption, 2, bySide, bySites)
		return nil
	}
}

func lipowskiSpectra(l *runList) evaluator {
	time := pick(l, 20000.0, 50000)
	examples := []*run{l.bundled(lipowski(1, 1<<12, 0.6, time)), l.bundled(lipowski(2, 128, 0.3, time)), l.bundled(lipowski(3, 32, 0.3, time))}
	return func(_ context.Context, c *Comparison) error {
		cubes := examples[2].members()
		c.claim("the spectrum has a sharp peak in 3D, r = 0.3: half width over frequency", below(0.1), overReplicas(cubes, func(r *run) float64 {
			peak, _ := r.spectrum(prey).Peak()
			return peak.HalfWidth / peak.Frequency.Value
		}))
		c.claim("it has a second harmonic: frequency over that of the peak", about(2), tables.Pool(each(cubes, func(r *run) analysis.Estimate {
			if harmonics := r.spectrum(prey).Harmonics(); len(harmonics) > 0 {
				return ratio(harmonics[0].Frequency, r.frequency())
			}
			return tables.Unknown()
		})))
		var plots []figure.Plot
		for _, r := range examples {
			title := fmt.Sprintf("%dD, r = %v, L = %d", r.Dim, r.Set["r"], r.Size)
			plots = append(plots, r.seriesPlot(title, r.From, r.From+300), spectrumPlot(title, r.spectrumCurve("prey", prey, 0.2)))
		}
		c.figure("spectra", "The paper's Figs. 2 to 7: densities in time, and the spectrum of the prey.", 2, plots...)
		return nil
	}
}

func lipowskiRange(l *runList) evaluator {
	const step = 0.05
	var scans [3][]*run
	for i, size := range []int{1 << 15, 192, pick(l, 32, 64)} {
		first := []float64{0.5, 0.15, 0.05}[i]
		for _, r := range tables.Sequence(first, step, int(math.Round((0.95-first)/step))) {
			scans[i] = append(scans[i], l.add(lipowski(i+1, size, r, pick(l, 4000.0, 20000))))
		}
	}
	return func(_ context.Context, c *Comparison) error {
		var plots []figure.Plot
		spread := figure.Plot{XLabel: "r", YLabel: "σ of the prey density", LogY: true}
		for _, runs := range scans {
			rates, dim := each(runs, func(r *run) float64 { return r.Set["r"] }), runs[0].Dim
			title := fmt.Sprintf("%dD, L = %d", dim, runs[0].Size)
			plot := figure.Plot{Title: title, XLabel: "r", YLabel: "density"}
			var fixed [][]float64
			for _, r := range runs {
				all, err := theories("lipowski", dim, r.Set)
				if err != nil {
					return err
				}
				point, _ := coexistence(all[0].System)
				fixed = append(fixed, point.State)
			}
			for column, name := range []string{"prey", "predators"} {
				plot.Curves = append(plot.Curves, points(name, rates, each(runs, func(r *run) analysis.Estimate { return r.mean(column) })))
			}
			for column, name := range []string{"mean field", ""} {
				plot.Curves = append(plot.Curves, figure.Curve{Label: name, X: rates, Y: each(fixed, func(state []float64) float64 { return state[column] }), Style: figure.Dashed, Color: figure.Color(column)})
			}
			plots, spread.Curves = append(plots, plot), append(spread.Curves, points(title, rates, each(runs, (*run).sigma)))
		}
		widest := tables.Unknown()
		if alive := survivors(scans[2]); len(alive) > 2 {
			top := slices.MaxFunc(alive, func(a, b *run) int { return cmp.Compare(a.sigma().Value, b.sigma().Value) })
			widest = analysis.Estimate{Value: top.Set["r"], Error: step / 2}
		}
		c.claim("the r at which σ is largest in 3D, in steps of 0.05", printed("0.3"), widest)
		c.figure("range", "The paper's Figs. 1 and 8: steady densities and σ against r. A run whose predators died out leaves a gap.", 2, append(plots, spread)...)
		return nil
	}
}

func lipowskiMeanField(*runList) evaluator {
	return func(ctx context.Context, c *Comparison) error {
		var all []theory.Theory
		for dim := 1; dim <= 3; dim++ {
			for _, r := range tables.Sequence(0.05, 0.05, 19) {
				one, err := theories("lipowski", dim, values{"r": r})
				if err != nil {
					return err
				}
				all = append(all, one...)
			}
		}
		return c.claimNoCycle(ctx, "mean field", all, 10000)
	}
}
