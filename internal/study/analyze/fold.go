package analyze

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lotka-sim/lotka/analysis"
	"github.com/lotka-sim/lotka/internal/core/lattice"
)

// foldedSides returns sides that divide the lattice's, with at most so many sites in all.
func foldedSides(shape lattice.Shape, mostSites int) lattice.Shape {
	sides := slices.Clone(shape)
	for sides.Sites() > mostSites {
		longest := slices.Index(sides, slices.Max(sides))
		side := min(sides[longest]-1, mostSites)
		for shape[longest]%side != 0 {
			side--
		}
		sides[longest] = side
	}
	return sides
}

// fold adds up the sites whose positions are equal modulo its sides. Its Fourier transform is
// exactly the lattice's, at the wave vectors that it has.
type fold struct {
	analysis.Field
	of lattice.Shape
}

func newFold(of, sides lattice.Shape) *fold {
	return &fold{analysis.Field{Sides: sides, Values: make([]float64, sides.Sites())}, of}
}

// add takes the values of the sites from first on.
func (f *fold) add(first int, values []float64) {
	whole, part := f.of.Sides(), lattice.Shape(f.Sides).Sides()
	for len(values) > 0 {
		row := first / whole[0]
		x, y, z := first%part[0], row%whole[1]%part[1], row/whole[1]%part[2]
		count := min(len(values), part[0]-x)
		floats.Add(f.Values[x+part[0]*(y+part[1]*z):][:count], values[:count])
		first, values = first+count, values[count:]
	}
}

// structure returns the lattice's S(q) at the fold's wave vectors.
func (f *fold) structure() (analysis.Field, error) {
	structure, err := analysis.StructureFactor(f.Field)
	floats.Scale(float64(len(f.Values))/float64(f.of.Sites()), structure.Values)
	return structure, err
}

// structureFactor is S(q) of one density in one state.
type structureFactor struct {
	mean float64
	// plane holds S at qz = 0.
	plane  analysis.Field
	shells []analysis.Shell
}

// structureFactors reads the lattice once, and never holds more than mostSites values for a fold.
func structureFactors(ctx context.Context, densities []Density, array lattice.Array, src lattice.Source, mostSites int) ([]structureFactor, error) {
	const piece = 1 << 16
	shape := array.Shape
	volume, flat := foldedSides(shape, mostSites), foldedSides(shape[:min(2, len(shape))], mostSites)
	folds := make([][]*fold, len(densities))
	for i := range folds {
		if folds[i] = []*fold{newFold(shape, volume)}; len(shape) == 3 {
			folds[i] = append(folds[i], newFold(shape, flat))
		}
	}
	data, values := make([]byte, piece*array.Element.Size()), make([]float64, piece)
	for layer := range array.Layers {
		for first := 0; first < shape.Sites(); first += piece {
			count := min(piece, shape.Sites()-first)
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			if err := src.Read(layer*shape.Sites()+first, data[:count*array.Element.Size()]); err != nil {
				return nil, err
			}
			for i, density := range densities {
				if density.layer != layer {
					continue
				}
				density.decode(values[:count], array.Element, data)
				for _, f := range folds[i] {
					f.add(first, values[:count])
				}
			}
		}
	}
	results := make([]structureFactor, len(densities))
	for i := range results {
		if err := results[i].fill(folds[i]); err != nil {
			return nil, err
		}
	}
	return results, nil
}

// fill averages over the first fold's wave vectors. A second fold, the plane, has longer waves
// than a folded volume, and gives the shells below its fourth.
func (s *structureFactor) fill(folds []*fold) (err error) {
	s.mean = floats.Sum(folds[0].Values) / float64(folds[0].of.Sites())
	if s.plane, err = folds[0].structure(); err != nil {
		return err
	}
	if s.shells, err = analysis.RadialAverage(s.plane); err != nil || len(folds) == 1 {
		return err
	}
	if s.plane, err = folds[1].structure(); err != nil || slices.Max(folds[1].Sides) <= slices.Max(folds[0].Sides) {
		return err
	}
	fine, err := analysis.RadialAverage(s.plane)
	border := 3.5 * 2 * math.Pi / float64(slices.Max(folds[0].Sides))
	s.shells = slices.Concat(
		slices.DeleteFunc(fine, func(shell analysis.Shell) bool { return shell.Q >= border }),
		slices.DeleteFunc(s.shells, func(shell analysis.Shell) bool { return shell.Q < border }))
	return err
}

// Centred lays a 2D structure factor out for a picture, with q = 0 in the middle and at most so many
// cells on a side, each the mean of its modes.
func Centred(structure analysis.Field, mostCells int) [][]float64 {
	width, height := structure.Sides[0], structure.Sides[1]
	columns, rows := min(width, mostCells), min(height, mostCells)
	cells, counts := make([][]float64, rows), make([][]float64, rows)
	for row := range cells {
		cells[row], counts[row] = make([]float64, columns), make([]float64, columns)
	}
	for i := 1; i < len(structure.Values); i++ {
		column, row := (i%width+width/2)%width*columns/width, (i/width+height/2)%height*rows/height
		cells[row][column] += structure.Values[i]
		counts[row][column]++
	}
	for row := range cells {
		floats.Div(cells[row], counts[row])
	}
	return cells
}
