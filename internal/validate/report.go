package validate

import (
	"encoding/json"
	"math"
	"slices"
	"time"

	"github.com/lotka-sim/lotka/internal/simd"
	"github.com/lotka-sim/lotka/internal/version"
)

// Report holds the checks of one validation, in the order of the cases.
type Report struct {
	Verdict    Verdict `json:"verdict"`
	Seed       uint64  `json:"seed"`
	Full       bool    `json:"full"`
	Effort     float64 `json:"effort"`
	Confidence float64 `json:"confidence"`
	Seconds    float64 `json:"seconds"`
	Version    string  `json:"version"`
	Processor  string  `json:"processor"`
	GPUChecked bool    `json:"gpu_checked"`
	GPU        string  `json:"gpu,omitempty"`
	// NoGPU says why the GPU was not checked.
	NoGPU  string  `json:"gpu_not_checked,omitempty"`
	Checks []Check `json:"checks"`
	Sheets []Sheet `json:"-"`
}

// Check is a row of the report. If it has several parts, the numbers are those of the worst.
type Check struct {
	Model    string `json:"model"`
	Case     string `json:"case"`
	Name     string `json:"check"`
	Parts    int    `json:"parts"`
	Worst    string `json:"worst_part,omitempty"`
	Expected Number `json:"expected"`
	Measured Number `json:"measured"`
	// Error is the standard error of the difference.
	Error   Number  `json:"error"`
	Margin  Number  `json:"margin"`
	Verdict Verdict `json:"verdict"`
	Round   int     `json:"round"`
	// Note is the error of a case that broke.
	Note string `json:"note,omitempty"`
}

// Number is a float that JSON shows as null unless it is finite.
type Number float64

// MarshalJSON implements json.Marshaler.
func (n Number) MarshalJSON() ([]byte, error) {
	if math.IsNaN(float64(n)) || math.IsInf(float64(n), 0) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(n))
}

func newReport(trials []*Trial, risk float64, options Options, took time.Duration) *Report {
	report := &Report{
		Seed: options.Seed, Full: options.Full, Effort: options.Effort, Confidence: Confidence,
		Seconds: took.Seconds(), GPUChecked: options.NoGPU == "", NoGPU: options.NoGPU,
		Version: version.String(), Processor: simd.Processor(), GPU: options.GPU,
	}
	for _, trial := range trials {
		report.Checks = append(report.Checks, trial.judge(risk)...)
		if len(trial.overlays) > 0 {
			report.Sheets = append(report.Sheets, Sheet{trial.about.Model + ": " + trial.about.Name, trial.overlays})
		}
	}
	if report.GPUChecked && !slices.ContainsFunc(trials, func(t *Trial) bool { return t.usedGPU }) {
		report.GPUChecked, report.NoGPU = false, "none of the chosen cases ran on it"
	}
	if report.Verdict = worstOf(report.Checks); len(report.Checks) == 0 {
		report.Verdict = Inconclusive
	}
	return report
}

// Count returns the number of checks with a verdict.
func (r *Report) Count(verdict Verdict) int {
	count := 0
	for _, check := range r.Checks {
		if check.Verdict == verdict {
			count++
		}
	}
	return count
}

func worstOf(checks []Check) Verdict {
	worst := Pass
	for _, check := range checks {
		if check.Verdict.severity() > worst.severity() {
			worst = check.Verdict
		}
	}
	return worst
}
