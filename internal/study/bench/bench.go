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
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/simd"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/core/version"
	"github.com/lotka-sim/lotka/internal/run/choose"
)

// Options says what is timed. Zero values ask for everything, and for the defaults.
type Options struct {
	// Full adds the larger sizes, and times for longer.
	Full bool
	// Sizes, as users write them, replace the cases' own. A single side takes Dim, or the model's dimension.
	Sizes []string
	// Dim leaves out the lattices of other dimensions.
	Dim      int
	Backends []backend.Name
	SIMD     []simd.Set
	Threads  []int
	// Repeat is how long one repeat lasts, unless a single step takes longer.
	Repeat time.Duration

	// GPU describes the device for the report. NoGPU, if not empty, is the reason why the GPU is not timed.
	GPU, NoGPU string
	Device     *int
	// Progress, if not nil, is told of each finished row.
	Progress func(row Row, done, total int)
}

type job struct {
	Case
	plan *backend.Plan
	// split is the number of the plan's steps in one step of the case.
	split float64
}

// newJob cuts the steps of a site model's reference into eighths. Its attempts are the same, and a
// whole step on a large lattice would take many seconds.
func newJob(c Case, request backend.Request) (job, error) {
	j := job{Case: c, split: 1}
	request.Numerics = c.Numerics
	if _, sites := request.Model.Rules.(model.SiteRules); sites && request.Backend == backend.Reference && c.Numerics.Dt == 0 {
		j.split = 8
		request.Numerics.Dt = model.DefaultDt / j.split
	}
	var err error
	j.plan, err = choose.Plan(request)
	return j, err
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
	report := &Report{
		Version: version.String(), Processor: simd.Processor(),
		System: runtime.GOOS + "/" + runtime.GOARCH, Go: runtime.Version(), Cores: runtime.GOMAXPROCS(0),
	}
	for _, refusal := range refusals {
		report.Notes = append(report.Notes, "Not timed: "+refusal.Error())
	}
	if options.NoGPU != "" && slices.Contains(options.Backends, backend.GPU) {
		report.Notes = append(report.Notes, "The GPU was NOT timed: "+options.NoGPU)
	}
	for i, job := range jobs {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		bandwidth, err := report.bandwidthFor(job.plan)
		if err != nil {
			return nil, err
		}
		row, err := job.measure(ctx, options, bandwidth)
		if err != nil {
			return nil, fmt.Errorf("timing %s %v on %s: %w", job.Model, job.plan.Shape, job.plan.Backend, err)
		}
		if report.Rows = append(report.Rows, row); row.Backend == backend.GPU {
			report.GPU = cmp.Or(options.GPU, job.plan.Hardware)
		}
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
		shapes, err := options.shapes(c, m.Dim)
		if err != nil {
			return nil, nil, err
		}
		for _, shape := range shapes {
			for _, request := range options.requests(c) {
				request.Model, request.Shape = m, shape
				next, err := newJob(c, request)
				if err == nil {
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
	shapes = slices.DeleteFunc(shapes, func(s lattice.Shape) bool { return o.Dim != 0 && len(s) != o.Dim })
	slices.SortStableFunc(shapes, func(a, b lattice.Shape) int { return cmp.Or(len(b)-len(a), a.Sites()-b.Sites()) })
	return shapes, nil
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
