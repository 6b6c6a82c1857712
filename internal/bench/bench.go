// Package bench measures the throughput of every back end, instruction set and thread count, beside
// the memory bandwidth of the same machine.
package bench

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"
	"time"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/lattice"
	"github.com/lotka-sim/lotka/internal/model"
	"github.com/lotka-sim/lotka/internal/simd"
	"github.com/lotka-sim/lotka/internal/usage"
)

// Options says what is timed. Zero values ask for everything, and for the defaults.
type Options struct {
	// Full adds the larger sizes, and times for longer.
	Full bool
	// Shapes replaces the cases' sizes.
	Shapes   []lattice.Shape
	Backends []backend.Name
	SIMD     []simd.Set
	Threads  []int
	// Repeat is how long one repeat lasts, unless a single step takes longer.
	Repeat time.Duration

	// NoGPU, if not empty, is the reason why the GPU is not timed.
	NoGPU  string
	Device *int
	// Progress, if not nil, is told of each finished row.
	Progress func(row Row, done, total int)
}

type job struct {
	Case
	plan *backend.Plan
}

// Run times the cases one after another. Rows that cannot run here become notes of the report,
// unless none can.
func Run(ctx context.Context, cases []Case, options Options) (*Report, error) {
	began := time.Now()
	options = options.withDefaults()
	jobs, refusals, err := planJobs(cases, options)
	if err != nil {
		return nil, err
	}
	report := &Report{System: runtime.GOOS + "/" + runtime.GOARCH, Go: runtime.Version(), Cores: runtime.GOMAXPROCS(0)}
	for _, refusal := range refusals {
		report.Notes = append(report.Notes, "Not timed: "+refusal.Error())
	}
	if options.NoGPU != "" && slices.Contains(options.Backends, backend.GPU) {
		report.Notes = append(report.Notes, "The GPU was NOT timed: "+options.NoGPU)
	}
	for i, job := range jobs {
		bandwidth, err := report.bandwidthFor(job.plan)
		if err != nil {
			return nil, err
		}
		row, err := job.measure(ctx, options, bandwidth)
		if err != nil {
			return nil, fmt.Errorf("timing %s %v on %s: %w", job.Model, job.plan.Shape, job.plan.Backend, err)
		}
		report.add(row, job.plan.Hardware)
		if options.Progress != nil {
			options.Progress(row, i+1, len(jobs))
		}
	}
	report.compare()
	report.Seconds = time.Since(began).Seconds()
	return report, nil
}

func (o Options) withDefaults() Options {
	if len(o.Backends) == 0 {
		o.Backends = []backend.Name{backend.Reference, backend.CPU, backend.GPU}
	}
	if o.Full {
		o.Repeat = cmp.Or(o.Repeat, 300*time.Millisecond)
	}
	o.Repeat = cmp.Or(o.Repeat, 60*time.Millisecond)
	return o
}

// planJobs checks every row before any is timed.
func planJobs(cases []Case, options Options) (jobs []job, refusals []error, err error) {
	for _, c := range cases {
		m, err := model.New(c.Model, c.Set)
		if err != nil {
			return nil, nil, err
		}
		for _, shape := range options.shapes(c) {
			for _, request := range options.requests(c) {
				request.Model, request.Shape, request.Numerics = m, shape, c.Numerics
				plan, err := backend.Prepare(request)
				if err == nil {
					jobs = append(jobs, job{c, plan})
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
		return nil, nil, usage.Errorf("nothing to time: %s", cmp.Or(options.NoGPU, "no case was chosen"))
	}
}

func (o Options) shapes(c Case) []lattice.Shape {
	if len(o.Shapes) > 0 {
		return o.Shapes
	}
	shapes := slices.Clone(c.Shapes)
	if o.Full {
		shapes = append(shapes, c.Larger...)
	}
	slices.SortStableFunc(shapes, func(a, b lattice.Shape) int { return cmp.Or(len(b)-len(a), a.Sites()-b.Sites()) })
	return shapes
}

func (o Options) requests(c Case) []backend.Request {
	var requests []backend.Request
	if slices.Contains(o.Backends, backend.Reference) {
		requests = append(requests, backend.Request{Backend: backend.Reference, Threads: 1})
	}
	if slices.Contains(o.Backends, backend.CPU) {
		sets := o.SIMD
		if len(sets) == 0 {
			sets = simd.Available()
		}
		if c.Scalar {
			sets = []simd.Set{simd.None}
		}
		for i, set := range slices.Backward(sets) {
			for _, threads := range o.threadCounts(i == 0) {
				requests = append(requests, backend.Request{Backend: backend.CPU, SIMD: set, Threads: threads})
			}
		}
	}
	if slices.Contains(o.Backends, backend.GPU) && o.NoGPU == "" {
		requests = append(requests, backend.Request{Backend: backend.GPU, Device: o.Device})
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
