package bench

import (
	"cmp"
	"fmt"
	"runtime"
	"slices"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/simd"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/run/choose"
)

// planJobs checks every row before any is timed.
func planJobs(cases []Case, options Options) (jobs []job, refusals []error, err error) {
	for _, c := range cases {
		m, err := model.New(c.Model, c.Set)
		if err != nil {
			return nil, nil, err
		}
		shapes, err := options.shapes(c, m.Dim)
		if err != nil {
			return nil, nil, err
		}
		onGPU := options.gpuShapes(c, shapes)
		for _, shape := range options.sorted(union(shapes, onGPU)) {
			usual := holds(shapes, shape)
			for _, request := range options.requests(m.Rules) {
				if request.Backend == backend.GPU && !holds(onGPU, shape) || request.Backend != backend.GPU && !usual {
					continue
				}
				request.Model, request.Shape = m, shape
				next, err := newJob(c, request, options)
				if next.optional = options.Card && !usual; err == nil {
					jobs = append(jobs, next)
					continue
				}
				err = fmt.Errorf("%s %v on %s: %w", c.Model, shape, request.Backend, err)
				if len(refusals) == 0 || refusals[len(refusals)-1].Error() != err.Error() {
					refusals = append(refusals, err)
				}
			}
		}
	}
	switch {
	case len(jobs) > 0:
		return jobs, refusals, nil
	case len(refusals) > 0:
		return nil, nil, refusals[0]
	default:
		return nil, nil, usage.Errorf("nothing to time: no lattice has dimension %d; give a --size that has", options.Dim)
	}
}

func (o Options) shapes(c Case, dim int) ([]lattice.Shape, error) {
	shapes := slices.Clone(c.Shapes)
	if o.Full {
		shapes = append(shapes, c.Larger...)
	}
	if len(o.Sizes) > 0 {
		shapes = make([]lattice.Shape, len(o.Sizes))
	}
	for i, size := range o.Sizes {
		var err error
		if shapes[i], err = lattice.ParseShape(size, cmp.Or(o.Dim, dim)); err != nil {
			return nil, err
		}
		shapes[i] = shapes[i].Squeeze()
	}
	return shapes, nil
}

// gpuShapes returns the lattices of the GPU, given those of the other back ends.
func (o Options) gpuShapes(c Case, others []lattice.Shape) []lattice.Shape {
	switch {
	case len(o.Sizes) > 0:
		return others
	case o.Card:
		return union(others, c.OnCard)
	case c.OnSoftware != nil && !o.Full:
		return c.OnSoftware
	default:
		return others
	}
}

func holds(shapes []lattice.Shape, shape lattice.Shape) bool {
	return slices.ContainsFunc(shapes, func(other lattice.Shape) bool { return slices.Equal(other, shape) })
}

func union(a, b []lattice.Shape) []lattice.Shape {
	return slices.Concat(a, slices.DeleteFunc(slices.Clone(b), func(shape lattice.Shape) bool { return holds(a, shape) }))
}

// sorted keeps the shapes that have the dimension asked for, in the order of the table.
func (o Options) sorted(shapes []lattice.Shape) []lattice.Shape {
	shapes = slices.DeleteFunc(shapes, func(s lattice.Shape) bool { return o.Dim != 0 && len(s) != o.Dim })
	slices.SortStableFunc(shapes, func(a, b lattice.Shape) int { return cmp.Or(len(b)-len(a), a.Sites()-b.Sites()) })
	return shapes
}

// setsFor returns the instruction sets to time, each once, as these rules run with them.
func (o Options) setsFor(rules model.Rules) (sets []simd.Set) {
	asked := o.SIMD
	if len(asked) == 0 {
		asked = simd.Available()
	}
	for _, set := range asked {
		if set = choose.KernelSet(rules, set); !slices.Contains(sets, set) {
			sets = append(sets, set)
		}
	}
	return sets
}

func (o Options) requests(rules model.Rules) []backend.Request {
	var requests []backend.Request
	if slices.Contains(o.Backends, backend.Reference) {
		requests = append(requests, backend.Request{Backend: backend.Reference, Threads: 1})
	}
	if slices.Contains(o.Backends, backend.CPU) {
		for i, set := range slices.Backward(o.setsFor(rules)) {
			for _, threads := range o.threadCounts(i == 0) {
				requests = append(requests, backend.Request{Backend: backend.CPU, SIMD: set, Threads: threads})
			}
		}
	}
	if slices.Contains(o.Backends, backend.GPU) && o.NoGPU == "" {
		requests = append(requests, backend.Request{Backend: backend.GPU, Device: o.Device, Dispatch: o.Dispatch})
	}
	return requests
}

// threadCounts is one thread and all cores. The fastest instruction set also gets the powers of
// four between them, and with Full those of two.
func (o Options) threadCounts(fastest bool) []int {
	if len(o.Threads) > 0 {
		return o.Threads
	}
	cores, factor := runtime.GOMAXPROCS(0), 4
	if o.Full {
		factor = 2
	}
	counts := []int{1}
	for count := factor; fastest && count < cores; count *= factor {
		counts = append(counts, count)
	}
	return slices.Compact(append(counts, cores))
}
