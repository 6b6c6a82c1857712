package report

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/output/tables"
	"github.com/lotka-sim/lotka/validate"
)

// String returns the report as Markdown: the outcome first, and the long table of checks last.
func (r *Report) String() string {
	title := "# lotka without a GPU"
	if r.Device != nil {
		title = "# lotka on " + r.Device.Name
	}
	parts := slices.Concat([]string{title}, r.outcome(), []string{"## System", bullets(r.system())})
	if r.Validation != nil {
		parts = append(append(parts, "## Validation"), validationSummary(r.Validation)...)
	}
	if r.Bench != nil {
		parts = append(parts, "## Speeds", strings.TrimSpace(r.Bench.String()))
	}
	if r.Validation != nil {
		parts = append(parts, "## All checks", "```\n"+r.Validation.String()+"```")
	}
	return strings.Join(parts, "\n\n") + "\n"
}

func bullets(lines []string) string { return "- " + strings.Join(lines, "\n- ") }

func (r *Report) outcome() []string {
	parts := []string{map[Status]string{
		Passed:     "**Passed.** Every check passed, and no timing failed.",
		Failed:     "**FAILED.**",
		Unfinished: "**UNFINISHED.** The " + r.Stage + " was interrupted, crashed or is still going on.",
	}[r.Status]}
	if r.Problems != nil {
		parts = append(parts, bullets(r.Problems))
	}
	if r.Partial {
		parts = append(parts, "This report is partial: its command leaves some checks or timings out.")
	}
	if r.Device != nil && r.Device.Software {
		parts = append(parts, "This device is a software renderer and not a graphics card, so its speeds say nothing about one.")
	}
	return parts
}

func (r *Report) system() []string {
	lines := []string{
		"Command: `" + r.Command + "`",
		fmt.Sprintf("Program: lotka %s, %s, %s", r.Version, r.Go, r.System),
		fmt.Sprintf("Processor: %s, %d cores", r.Processor, r.Cores),
	}
	if d := r.Device; d != nil {
		free := "not reported"
		if d.FreeBytes > 0 {
			free = memory.Format(d.FreeBytes)
		}
		lines = append(lines, fmt.Sprintf("Device %d: %s", d.Index, d.Name), "Driver: OpenGL "+d.Driver, "Free memory: "+free,
			fmt.Sprintf("Limits: %d storage blocks of %s, %d KiB of shared memory", d.Blocks, memory.Format(d.BlockBytes), d.SharedBytes>>10))
	}
	for _, d := range r.OtherDevices {
		lines = append(lines, fmt.Sprintf("Not checked: device %d, %s, OpenGL %s", d.Index, d.Name, d.Driver))
	}
	for _, note := range r.DeviceNotes {
		lines = append(lines, "Note: "+usage.OneLine(note))
	}
	return lines
}

// validationSummary counts each model's checks, and names those that did not pass.
func validationSummary(v *validate.Report) []string {
	verdicts := []string{validate.Pass, validate.Fail, validate.Inconclusive}
	var models, bad []string
	counts := map[[2]string]int{}
	for _, check := range v.Checks {
		if !slices.Contains(models, check.Model) {
			models = append(models, check.Model)
		}
		if counts[[2]string{check.Model, check.Verdict}]++; check.Verdict != validate.Pass {
			line := fmt.Sprintf("%s: %s: %s: %s. %s", check.Model, check.Case, check.Name, check.Verdict, usage.OneLine(check.Note))
			bad = append(bad, strings.TrimSpace(line))
		}
	}
	cells := [][]string{{"model", "passed", "failed", "inconclusive"}}
	for _, model := range models {
		row := []string{model}
		for _, verdict := range verdicts {
			row = append(row, strconv.Itoa(counts[[2]string{model, verdict}]))
		}
		cells = append(cells, row)
	}
	parts := []string{strings.Join(tables.Markdown(cells, 1), "\n")}
	if v.Dispatches != nil {
		parts = append(parts, "The GPU ran with `--dispatch` "+strings.Join(v.Dispatches, " and ")+".")
	}
	if bad != nil {
		parts = append(parts, bullets(bad))
	}
	return parts
}
