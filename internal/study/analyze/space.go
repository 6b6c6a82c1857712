package analyze

import (
	"context"
	"errors"
	"iter"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/lotka-sim/lotka/analysis"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/output/figure"
	"github.com/lotka-sim/lotka/internal/output/tables"
)

// mostSites bounds every field that is held in memory, whatever the lattice.
const mostSites = 1 << 22

// space gathers correlations and structure factors over states.
type space struct {
	densities []Density
	distance  int
	mostSites int

	times []float64
	pairs [][2]int
	// correlations is indexed by pair and state, and has a row for each slab. Each state's own mean is
	// subtracted there, and kept in means, by density.
	correlations [][]analysis.Samples
	means        [][]float64
	// shells holds those of each state, by density. planes holds their sums.
	shells [][][]analysis.Shell
	planes []analysis.Field
}

func newSpace(densities []Density, distance, mostSites int) *space {
	s := &space{densities: densities, distance: distance, mostSites: mostSites}
	for apart := range densities {
		for a := range len(densities) - apart {
			s.pairs = append(s.pairs, [2]int{a, a + apart})
		}
	}
	s.correlations, s.means = make([][]analysis.Samples, len(s.pairs)), make([][]float64, len(densities))
	s.shells, s.planes = make([][][]analysis.Shell, len(densities)), make([]analysis.Field, len(densities))
	return s
}

// boxes returns the sides and first sites of the parts on which correlations are measured: the whole
// lattice, or evenly spaced planes or rows of a large one. Those are periodic too. A part of an axis
// is not, and is taken only where it is so long that few pairs straddle its ends.
func (s *space) boxes(shape lattice.Shape) (sides lattice.Shape, firsts []int) {
	if shape.Sites() <= s.mostSites {
		return shape, []int{0}
	}
	for _, side := range shape {
		room := s.mostSites / 4 / sides.Sites()
		if side > room {
			if sides == nil || room >= 256*s.distance {
				sides = append(sides, room)
			}
			break
		}
		sides = append(sides, side)
	}
	all := shape.Sites() / sides.Sites()
	count := min(all, 4*s.mostSites/sides.Sites(), 4096)
	for i := range count {
		firsts = append(firsts, all*i/count*sides.Sites())
	}
	return sides, firsts
}

func (s *space) add(ctx context.Context, array lattice.Array, src lattice.Source) error {
	structures, err := structureFactors(ctx, s.densities, array, src, s.mostSites)
	if err != nil {
		return err
	}
	for i, one := range structures {
		s.means[i] = append(s.means[i], one.mean)
		if s.shells[i] = append(s.shells[i], one.shells); s.planes[i].Values == nil {
			s.planes[i] = one.plane
		} else {
			floats.Add(s.planes[i].Values, one.plane.Values)
		}
	}
	sides, firsts := s.boxes(array.Shape)
	rows := make([]analysis.Samples, len(s.pairs))
	for _, first := range firsts {
		fields, offsets := make([]analysis.Field, len(s.densities)), make([]float64, len(s.densities))
		for i, density := range s.densities {
			if fields[i], err = density.Field(array, src, first, sides); err != nil {
				return err
			}
			offsets[i] = stat.Mean(fields[i].Values, nil) - structures[i].mean
		}
		for i, pair := range s.pairs {
			samples, err := analysis.Correlation(fields[pair[0]], fields[pair[1]], s.distance)
			if err = errors.Join(err, ctx.Err()); err != nil {
				return err
			}
			for _, row := range samples { // From the box's means to the lattice's.
				floats.AddConst(offsets[pair[0]]*offsets[pair[1]], row)
			}
			rows[i] = append(rows[i], samples...)
		}
	}
	for i := range rows {
		s.correlations[i] = append(s.correlations[i], BlockAverages(rows[i], mostSlabs))
	}
	return nil
}

func (a *analyser) addStructure(s *space, when string) {
	spacing, unit := a.world.Spacing(), "site"
	if spacing != 1 {
		unit = "unit of length"
	}
	radial := figure.Plot{XLabel: "q (radians per " + unit + ")", YLabel: "S(q)", LogX: true, LogY: true}
	table := tables.New("column", "q", "structure_factor", "structure_factor_error", "modes")
	var maps []figure.Plot
	for i, density := range s.densities {
		var q []float64
		var curve []analysis.Estimate
		for n, shell := range s.shells[i][0] {
			var states []analysis.Estimate
			for _, shells := range s.shells[i] {
				states = append(states, shells[n].S)
			}
			q, curve = append(q, shell.Q/spacing), append(curve, tables.Pool(states))
		}
		q, curve, modes := rebinned(q, curve, s.shells[i][0])
		for n := range q {
			table.Add(density.Name, q[n], curve[n], modes[n])
		}
		if model.IsSigned(a.model.Rules) {
			a.addWavelength(density.Name, q, curve, modes)
		}
		radial.Curves = append(radial.Curves, tables.Band(density.Name, q, curve))
		if plane := s.planes[i]; len(plane.Sides) == 2 {
			floats.Scale(1/float64(len(s.times)), plane.Values)
			drawn, zone := StructureMap(plane, "S of "+density.Name), figure.Range{Min: -math.Pi / spacing, Max: math.Pi / spacing}
			drawn.Heat.X, drawn.Heat.Y = zone, zone
			maps = append(maps, drawn)
		}
	}
	a.add("structure_factor", when, table, radial)
	if len(a.record.Size) == 3 {
		when += ", qz = 0"
	}
	if maps != nil {
		a.add("structure_factor_map", when, nil, maps...)
	}
}

// logBins yields ranges of count points: each of the first thousand alone, and then bins a thousandth
// of their place wide.
func logBins(count int) iter.Seq2[int, int] {
	return func(yield func(first, end int) bool) {
		for first := 0; first < count; first += 1 + first/1000 {
			if !yield(first, min(count, first+1+first/1000)) {
				return
			}
		}
	}
}

// rebinned joins the shells of a long lattice in logBins.
func rebinned(q []float64, curve []analysis.Estimate, shells []analysis.Shell) (centres []float64, means []analysis.Estimate, modes []int) {
	for first, end := range logBins(len(q)) {
		count := 0
		for _, shell := range shells[first:end] {
			count += shell.Modes
		}
		centres, means, modes = append(centres, stat.Mean(q[first:end], nil)), append(means, tables.Pool(curve[first:end])), append(modes, count)
	}
	return centres, means, modes
}

// StructureMap draws a 2D structure factor, over at most eight decades.
func StructureMap(structure analysis.Field, label string) figure.Plot {
	zone := figure.Range{Min: -math.Pi, Max: math.Pi}
	heat := &figure.Heat{Values: Centred(structure, 256), X: zone, Y: zone, Square: true, Log: true, Label: label}
	if top := floats.Max(structure.Values); top > 0 {
		lowest := top
		for _, row := range heat.Values {
			for _, value := range row {
				if value < lowest {
					lowest = value
				}
			}
		}
		if lowest < top*1e-8 {
			heat.Range = figure.Range{Min: top * 1e-8, Max: top}
		}
	}
	return figure.Plot{XLabel: "qx", YLabel: "qy", Heat: heat}
}
