package meanfield

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/topo"
	"gonum.org/v1/gonum/mat"
)

// eigenvalues returns those of the Jacobian at a root, the largest real part first. It takes the
// Jacobian block by block, so that a slow block is not lost in the rounding of a fast one.
func (n *network) eigenvalues(r root) (values []complex128) {
	jacobian, sizes, free := n.linearised(r.values, floats.MaxIdx(r.values))
	nearby := slices.Clone(r.values)
	for i, x := range r.errors {
		nearby[i] *= math.Exp(10 * x)
	}
	doubt, _, _ := n.linearised(nearby, floats.MaxIdx(r.values))
	doubt.Sub(doubt, jacobian)
	for _, block := range blocks(sizes, free) {
		noise := 1e-13*submatrix(sizes, block).Norm(math.Inf(1)) + submatrix(doubt, block).Norm(math.Inf(1))
		values = append(values, spectrum(submatrix(jacobian, block), noise)...)
	}
	slices.SortFunc(values, func(a, b complex128) int { return cmp.Or(cmp.Compare(real(b), real(a)), cmp.Compare(imag(b), imag(a))) })
	return values
}

// linearised returns the Jacobian for relative changes of the variables that are present, and in
// sizes each entry as it would be if no terms cancelled. Of shares, the largest is left to follow
// from the others, which are free.
func (n *network) linearised(values []float64, largest int) (jacobian, sizes *mat.Dense, free []int) {
	p := n.at(widenAll(values))
	jacobian, sizes, free = mat.NewDense(n.size, n.size, nil), mat.NewDense(n.size, n.size, nil), sequence(n.size)
	units := p.units(nil)
	p.derivatives(units, func(row weighted, column int, part wide) {
		entry := part.over(units[row.variable]).float()
		addTo(jacobian, row.variable, column, entry)
		addTo(sizes, row.variable, column, math.Abs(entry))
	})
	if !n.shares {
		return jacobian, sizes, free
	}
	free = slices.Delete(free, largest, largest+1)
	for _, row := range free {
		for _, column := range free {
			share := values[column] / values[largest]
			addTo(jacobian, row, column, -share*jacobian.At(row, largest))
			addTo(sizes, row, column, share*sizes.At(row, largest))
		}
	}
	return jacobian, sizes, free
}

// blocks returns the groups of variables that all act on each other.
func blocks(sizes *mat.Dense, variables []int) (groups [][]int) {
	acts := simple.NewDirectedGraph()
	for _, v := range variables {
		acts.AddNode(simple.Node(v))
	}
	for _, row := range variables {
		for _, column := range variables {
			if row != column && sizes.At(row, column) != 0 {
				acts.SetEdge(simple.Edge{F: simple.Node(column), T: simple.Node(row)})
			}
		}
	}
	for _, component := range topo.TarjanSCC(acts) {
		var group []int
		for _, node := range component {
			group = append(group, int(node.ID()))
		}
		slices.Sort(group)
		groups = append(groups, group)
	}
	return groups
}

func submatrix(m *mat.Dense, places []int) *mat.Dense {
	part := mat.NewDense(len(places), len(places), nil)
	for i, row := range places {
		for j, column := range places {
			part.Set(i, j, m.At(row, column))
		}
	}
	return part
}

// spectrum returns the eigenvalues of a matrix whose entries are known up to some noise. Noise
// splits a double eigenvalue by its square root, so zeros are counted by the rank, and taken out first.
func spectrum(m *mat.Dense, noise float64) []complex128 {
	size, _ := m.Dims()
	var svd mat.SVD
	var eigen mat.Eigen
	if !finite(m.RawMatrix().Data...) || !svd.Factorize(m, mat.SVDThin) || !eigen.Factorize(m, mat.EigenNone) {
		return slices.Repeat([]complex128{cmplx.NaN()}, size)
	}
	switch rank := slices.IndexFunc(svd.Values(nil), func(sigma float64) bool { return sigma <= noise }); {
	case rank == 0:
		return make([]complex128, size)
	case rank > 0:
		var v, smaller mat.Dense
		svd.VTo(&v)
		kept := v.Slice(0, size, 0, rank)
		smaller.Product(kept.T(), m, kept)
		return append(spectrum(&smaller, noise), make([]complex128, size-rank)...)
	}
	values := eigen.Values(nil)
	for i, z := range values {
		re, im := real(z), imag(z)
		if math.Abs(re) <= noise {
			re = 0
		}
		if im*im <= noise*math.Abs(re) || math.Abs(im) <= noise {
			im = 0
		}
		values[i] = complex(re, im)
	}
	return values
}
