// Package validate checks, on this machine, that the fast back ends equal the slow one. It compares
// packages cpu and gpu bit for bit with each other, and statistically with package reference and
// with exact results. It is what "lotka validate" runs.
//
// The cases are in internal/sites, internal/fields and internal/particles below this folder, and
// docs/validation.md explains them.
package validate

import (
	"cmp"
	"context"
	"time"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/simd"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/core/version"
	"github.com/lotka-sim/lotka/internal/run/choose"
	"github.com/lotka-sim/lotka/validate/internal/harness"
)

// Options are named after the flags of "lotka validate". A zero value asks for the flag's default,
// except that a Seed of 0 is a seed like any other. Releases add fields, so name those that you set.
type Options struct {
	// Model keeps the cases of one built-in model, or those of users' own "reactions" or "equations".
	// Case keeps those whose names contain that text.
	Model, Case string
	Seed        uint64
	// Full asks for publication-size statistics: longer runs, narrower margins and more cases.
	Full bool
	// Effort multiplies the length of every statistical run, and leaves the margins alone.
	Effort float64
	// Backend is that of the long statistics: "cpu" or "gpu".
	Backend string
	// Threads is the number of cases that run at once.
	Threads int
	// Device is the Index of one of [github.com/lotka-sim/lotka/gpu.Devices], or nil for the best.
	// Without any GPU the rest is still checked, unless Device or Backend asks for one.
	Device *int
	// NoGPU leaves the GPU unchecked.
	NoGPU bool
	// Progress, if not nil, is told of each finished case, one call at a time.
	Progress func(Progress)
	// Dispatch, if "fused" or "split", is the only way in which the GPU is checked. With "auto", its
	// bits and some runs of equations are checked in both, and the other cases run split.
	Dispatch string
}

// Progress tells of a finished case, which is number Done of the Total in its round.
type Progress struct {
	Model, Case string
	Done, Total int
	Took        time.Duration
}

// Err returns the error with which [Run] would refuse the options, without running a case.
func (o Options) Err() error {
	_, err := o.plan()
	return err
}

// Run runs the cases and judges their checks. A check that fails is no error: see [Report.Verdict].
// If ctx is cancelled, Run soon returns an error that wraps ctx's.
func Run(ctx context.Context, options Options) (*Report, error) {
	p, err := options.plan()
	if err != nil {
		return nil, err
	}
	began := time.Now()
	result, err := harness.Run(ctx, p.cases, p.options)
	if err != nil {
		return nil, err
	}
	report := &Report{
		Seed: options.Seed, Full: options.Full, Effort: p.options.Effort, Confidence: harness.Confidence,
		Seconds: time.Since(began).Seconds(), Version: version.String(), Processor: simd.Processor(), GPU: p.gpu, WhyNoGPU: p.whyNoGPU,
	}
	report.add(result)
	return report, nil
}

// plan is what checked options come to.
type plan struct {
	cases         []harness.Case
	options       harness.Options
	gpu, whyNoGPU string
}

func (o Options) plan() (p plan, err error) {
	const leastEffort, mostEffort = 0.001, 1000
	if p.cases, err = selectCases(o.Model, o.Case, o.Full); err != nil {
		return p, err
	}
	name, err := choose.Name(cmp.Or(backend.Name(o.Backend), backend.Auto))
	if err != nil {
		return p, err
	}
	p.options = harness.Options{Seed: o.Seed, Full: o.Full, Effort: cmp.Or(o.Effort, 1), Device: o.Device}
	if p.options.Dispatch, err = choose.Dispatch(cmp.Or(backend.Dispatch(o.Dispatch), backend.Timed)); err != nil {
		return p, err
	}
	if p.options.Threads, err = choose.Threads(o.Threads); err != nil {
		return p, err
	}
	switch {
	case !(p.options.Effort >= leastEffort && p.options.Effort <= mostEffort):
		return p, usage.Errorf("effort %v is out of range: give a factor from %v to %v", o.Effort, leastEffort, mostEffort)
	case name == backend.Reference:
		return p, usage.Errorf("back end reference is what the others are checked against: use cpu or gpu")
	case name == backend.GPU && o.NoGPU:
		return p, usage.Errorf("--backend gpu and --no-gpu contradict each other: leave one out")
	case o.Device != nil && o.NoGPU:
		return p, usage.Errorf("--device and --no-gpu contradict each other: leave one out")
	case name == backend.GPU:
		p.options.Fast = backend.GPU
	}
	if p.whyNoGPU = "--no-gpu was given"; !o.NoGPU {
		p.gpu, p.whyNoGPU, err = choose.DescribeGPU(o.Device, name == backend.GPU)
	}
	p.options.NoGPU = p.whyNoGPU != ""
	if o.Progress != nil {
		p.options.Progress = func(c harness.Case, done, total int, took time.Duration) {
			o.Progress(Progress{c.Model, c.Name, done, total, took})
		}
	}
	return p, err
}
