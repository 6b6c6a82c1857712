// Package bench measures the throughput of every back end, instruction set and thread count, beside
// the memory bandwidth of the same machine.
package bench

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"time"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/simd"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/core/version"
	"github.com/lotka-sim/lotka/internal/opengl"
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
	// Card says that the device is hardware, and adds the lattices that it takes to fill one.
	Card bool
	// Dispatch, if it names a way, is the only one that is timed.
	Dispatch backend.Dispatch
	// Progress, if not nil, is told of each finished row. The ways of dispatching count as one.
	Progress func(row Row, done, total int)

	// prepare, if not nil, stands in for choose.Plan.
	prepare func(backend.Request) (*backend.Plan, error)
}

// Run times the cases one after another. Rows that cannot run here become notes of the report,
// unless none can. A row that fails on the GPU leaves the others to be timed: see Report.Err.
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
		rows, err := report.time(ctx, job, options.Repeat)
		for _, row := range rows {
			if report.Rows = append(report.Rows, row); options.Progress != nil {
				options.Progress(row, i+1, len(jobs))
			}
		}
		if job.plan.Backend == backend.GPU {
			report.GPU = cmp.Or(options.GPU, job.plan.Hardware)
		}
		switch {
		case err == nil:
		case ctx.Err() != nil || job.plan.Backend != backend.GPU:
			return nil, err
		case job.optional && errors.Is(err, opengl.ErrOutOfMemory):
			report.Notes = append(report.Notes, fmt.Sprintf("Not timed in every way: %v, for which the GPU has no room", job))
		default:
			report.Failures = append(report.Failures, usage.OneLine(err.Error()))
		}
	}
	report.compare()
	report.Seconds = time.Since(began).Seconds()
	return report, nil
}

// Check returns the error with which Run would refuse the options, without timing a row.
func Check(cases []Case, options Options) error {
	_, _, err := planJobs(cases, options.withDefaults())
	return err
}

// time returns a job's rows, perhaps beside an error.
func (r *Report) time(ctx context.Context, j job, repeat time.Duration) ([]Row, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	bandwidth, unmeasured := r.bandwidthFor(j.plan)
	if unmeasured != nil && j.plan.Backend != backend.GPU {
		return nil, unmeasured
	}
	if unmeasured != nil {
		r.Failures = append(r.Failures, usage.OneLine(unmeasured.Error()))
	}
	return j.measureWays(ctx, repeat, bandwidth)
}

// UseGPU describes the device for the options, or says why there is none. That is an error only if one was asked for.
func (o *Options) UseGPU(required bool) (err error) {
	if o.GPU, o.NoGPU, err = choose.DescribeGPU(o.Device, required); err != nil || o.NoGPU != "" {
		return err
	}
	info, err := opengl.Choose(o.Device)
	o.Card = !info.Software
	return err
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
