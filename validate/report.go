package validate

import (
	"encoding/json"
	"math"
	"path/filepath"

	"github.com/lotka-sim/lotka/internal/output/folder"
	"github.com/lotka-sim/lotka/validate/internal/harness"
)

// The verdicts: a difference is within its margin, is beyond it, or is too uncertain to tell.
const (
	Pass         = harness.Pass
	Fail         = harness.Fail
	Inconclusive = harness.Inconclusive
)

// Report holds the checks of one validation, in the order of the cases. As JSON it is the output of
// "lotka validate --json".
type Report struct {
	// Verdict is the worst of the checks' verdicts.
	Verdict string  `json:"verdict"`
	Seed    uint64  `json:"seed"`
	Full    bool    `json:"full"`
	Effort  float64 `json:"effort"`
	// Confidence is the probability that every pass and every failure here is right.
	Confidence float64 `json:"confidence"`
	Seconds    float64 `json:"seconds"`
	Version    string  `json:"version"`
	Processor  string  `json:"processor"`
	GPUChecked bool    `json:"gpu_checked"`
	GPU        string  `json:"gpu,omitempty"`
	// Dispatches lists the ways in which the GPU ran, "fused" and "split", for the models that have a choice.
	Dispatches []string `json:"dispatches,omitempty"`
	// WhyNoGPU says why the GPU was not checked.
	WhyNoGPU string  `json:"gpu_not_checked,omitempty"`
	Checks   []Check `json:"checks"`

	figures []harness.Figure
}

// Check is a row of the report. If it has several parts, such as the points of a curve, the numbers
// are those of the worst.
type Check struct {
	Model string `json:"model"`
	Case  string `json:"case"`
	Name  string `json:"check"`
	Parts int    `json:"parts"`
	// Worst names the worst part.
	Worst    string  `json:"worst_part,omitempty"`
	Expected float64 `json:"expected"`
	Measured float64 `json:"measured"`
	// Error is the standard error of the difference.
	Error   float64 `json:"error"`
	Margin  float64 `json:"margin"`
	Verdict string  `json:"verdict"`
	// Round is 2 if the case was inconclusive at first, and ran again for longer.
	Round int `json:"round"`
	// Note is the error of a case that broke.
	Note string `json:"note,omitempty"`
}

// MarshalJSON writes null for a number that is not finite.
func (c Check) MarshalJSON() ([]byte, error) {
	finite := func(number float64) *float64 {
		if math.IsNaN(number) || math.IsInf(number, 0) {
			return nil
		}
		return &number
	}
	type fields Check // without this method
	return json.Marshal(struct {
		fields
		Expected *float64 `json:"expected"`
		Measured *float64 `json:"measured"`
		Error    *float64 `json:"error"`
		Margin   *float64 `json:"margin"`
		// These are repeated only to keep their place after the numbers.
		Verdict string `json:"verdict"`
		Round   int    `json:"round"`
		Note    string `json:"note,omitempty"`
	}{fields(c), finite(c.Expected), finite(c.Measured), finite(c.Error), finite(c.Margin), c.Verdict, c.Round, c.Note})
}

// add takes the harness's result into the report.
func (r *Report) add(result *harness.Result) {
	r.Verdict, r.GPUChecked, r.figures = result.Verdict, result.UsedGPU, result.Figures
	for _, check := range result.Checks {
		r.Checks = append(r.Checks, Check(check))
	}
	for _, way := range result.Dispatches {
		r.Dispatches = append(r.Dispatches, string(way))
	}
	if !r.GPUChecked && r.WhyNoGPU == "" {
		r.WhyNoGPU = "none of the chosen cases ran on it"
	}
}

// Count returns the number of checks with a verdict.
func (r *Report) Count(verdict string) int {
	count := 0
	for _, check := range r.Checks {
		if check.Verdict == verdict {
			count++
		}
	}
	return count
}

// WritePlots draws the curves that should lie on each other, as a PNG file for each case that has
// any, in a folder that exists. It returns the number of files.
func (r *Report) WritePlots(dir string) (int, error) {
	for i, figure := range r.figures {
		if err := folder.WriteFile(filepath.Join(dir, figure.FileName()), figure.PNG); err != nil {
			return i, err
		}
	}
	return len(r.figures), nil
}
