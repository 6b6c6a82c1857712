// Package report puts together what the owner of a card can send to lotka's maintainers: the device,
// its validation and its speeds.
package report

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"strings"

	"github.com/lotka-sim/lotka/internal/core/simd"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/core/version"
	"github.com/lotka-sim/lotka/internal/opengl"
	"github.com/lotka-sim/lotka/internal/study/bench"
	"github.com/lotka-sim/lotka/validate"
)

// Status sums a report up.
type Status string

// A report whose process was ended, as by a driver's crash, stays Unfinished.
const (
	Passed     Status = "passed"
	Failed     Status = "failed"
	Unfinished Status = "unfinished"
)

// Report is the content of report.json. It holds no path, and no name of a user or a host.
type Report struct {
	Status Status `json:"status"`
	// Stage is what an unfinished report was at.
	Stage string `json:"stage,omitempty"`
	// Problems says why it has failed.
	Problems []string `json:"problems,omitempty"`
	// Command repeats the report. Partial says that it has left models, cases, sizes or ways out.
	Command string `json:"command"`
	Partial bool   `json:"partial,omitempty"`

	Version   string `json:"version"`
	System    string `json:"system"`
	Go        string `json:"go"`
	Processor string `json:"processor"`
	Cores     int    `json:"cores"`

	// Device is the one that was checked, if there is any.
	Device       *Device  `json:"device,omitempty"`
	OtherDevices []Device `json:"other_devices,omitempty"`
	// DeviceNotes explain why a GPU may be missing.
	DeviceNotes []string `json:"device_notes,omitempty"`

	Validation *validate.Report `json:"validation,omitempty"`
	Bench      *bench.Report    `json:"bench,omitempty"`
}

// Device is a GPU with its driver and its limits.
type Device struct {
	Index      int    `json:"index"`
	Name       string `json:"name"`
	Driver     string `json:"driver"`
	Software   bool   `json:"software"`
	Integrated bool   `json:"integrated"`
	// FreeBytes is 0 if the driver does not say.
	FreeBytes   int `json:"free_bytes,omitempty"`
	BlockBytes  int `json:"block_bytes"`
	Blocks      int `json:"blocks"`
	SharedBytes int `json:"shared_bytes"`
}

func deviceOf(info opengl.Info) Device {
	limits := info.Limits
	return Device{
		Index: info.Index, Name: usage.OneLine(info.Name), Driver: usage.OneLine(info.Version), Software: info.Software, Integrated: info.Integrated,
		FreeBytes: limits.Memory, BlockBytes: limits.BlockBytes, Blocks: limits.Blocks, SharedBytes: limits.SharedBytes,
	}
}

// Request says how a report is made. The two functions check and time the GPU with the number Device, or the best.
type Request struct {
	Command  string
	Partial  bool
	Device   *int
	Validate func(context.Context) (*validate.Report, error)
	Bench    func(context.Context) (*bench.Report, error)
	// Save gets the report before each stage and at the end, so that one is left if a driver crashes or hangs.
	Save func(*Report) error
}

// Run makes the report. Whatever goes wrong with the GPU is part of it, and no error: see Report.Err.
func (q Request) Run(ctx context.Context) (*Report, error) {
	r := &Report{
		Status: Unfinished, Command: q.Command, Partial: q.Partial, Version: version.String(), System: runtime.GOOS + "/" + runtime.GOARCH,
		Go: runtime.Version(), Processor: simd.Processor(), Cores: runtime.GOMAXPROCS(0),
	}
	if r.findDevices(q.Device); r.Device != nil {
		for _, stage := range []struct {
			name string
			run  func(context.Context, Request) error
		}{{"validation", r.validate}, {"timing", r.time}} {
			r.Stage = stage.name
			if err := q.save(r); err != nil {
				return nil, err
			}
			if err := stage.run(ctx, q); ctx.Err() != nil {
				return nil, ctx.Err()
			} else if err != nil {
				r.Problems = append(r.Problems, usage.OneLine(err.Error()))
			}
		}
	}
	if r.Status, r.Stage = Passed, ""; r.Problems != nil {
		r.Status = Failed
	}
	return r, q.save(r)
}

func (q Request) save(r *Report) error {
	r.redact(newRedactor(privateNames()))
	return q.Save(r)
}

func (r *Report) findDevices(index *int) {
	devices, notes := opengl.Devices()
	chosen, err := opengl.Choose(index)
	r.DeviceNotes = append(r.DeviceNotes, notes...)
	if err != nil {
		r.Problems = append(r.Problems, "no GPU was found, so nothing was checked or timed")
		return
	}
	r.Device = new(deviceOf(chosen))
	for _, info := range devices {
		if info.Index != chosen.Index {
			r.OtherDevices = append(r.OtherDevices, deviceOf(info))
		}
	}
}

func (r *Report) validate(ctx context.Context, q Request) (err error) {
	r.Validation, err = q.Validate(ctx)
	switch v := r.Validation; {
	case err != nil:
		return fmt.Errorf("validation did not run: %w", err)
	case v.Verdict != validate.Pass:
		return fmt.Errorf("validation did not pass: %d failed, %d inconclusive", v.Count(validate.Fail), v.Count(validate.Inconclusive))
	case !v.GPUChecked:
		return fmt.Errorf("the GPU was not checked: %s", v.WhyNoGPU)
	default:
		return nil
	}
}

func (r *Report) time(ctx context.Context, q Request) (err error) {
	if r.Bench, err = q.Bench(ctx); err != nil {
		return fmt.Errorf("nothing was timed: %w", err)
	}
	if len(r.Bench.Failures) == 0 && r.Bench.GPU == "" {
		return errors.New("no lattice could be timed on the GPU")
	}
	return r.Bench.Err()
}

// Err is nil for a report that has passed.
func (r *Report) Err() error {
	if r.Problems == nil {
		return nil
	}
	return errors.New(strings.Join(r.Problems, "; "))
}
