package validate

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"text/tabwriter"
)

// String returns the table of checks, under a heading for each case, and the summary.
func (r *Report) String() string {
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	line := func(cells ...string) { _, _ = fmt.Fprintln(table, strings.Join(cells, "\t")) }
	line("check", "expected", "measured", "error", "margin", "verdict")
	var heading string
	var notes []string
	for _, check := range r.Checks {
		if next := check.Model + ": " + check.Case; next != heading {
			heading = next
			line(heading, "", "", "", "", "")
		}
		line("  "+check.title(), format(check.Expected, 6), format(check.Measured, 6),
			format(check.Error, 2), format(check.Margin, 2), check.Verdict)
		if check.Note != "" {
			notes = append(notes, heading+": "+check.Note)
		}
	}
	_ = table.Flush() // a strings.Builder takes everything
	lines := strings.Split(text.String(), "\n")
	for i := range lines {
		lines[i] = strings.TrimRight(lines[i], " ")
	}
	return strings.Join(append(append(lines, notes...), r.summary()...), "\n") + "\n"
}

func (r *Report) summary() []string {
	lines := []string{fmt.Sprintf("%d checks in %.0f s with seed %d: %d passed, %d failed, %d inconclusive.",
		len(r.Checks), r.Seconds, r.Seed, r.Count(Pass), r.Count(Fail), r.Count(Inconclusive))}
	lines = append(lines, fmt.Sprintf("A pass means equal within the margin, with %.0f%% confidence for all checks together.", 100*r.Confidence))
	if r.Count(Inconclusive) > 0 {
		lines = append(lines, "An inconclusive check has not passed: its run was too short to tell. Raise --effort.")
	}
	lines = append(lines, "Processor: "+r.Processor)
	if r.Dispatches != nil {
		lines = append(lines, "Dispatch: "+strings.Join(r.Dispatches, " and "))
	}
	if r.GPUChecked {
		lines = append(lines, "GPU: "+r.GPU)
	} else {
		lines = append(lines, "The GPU was NOT checked: "+r.WhyNoGPU)
	}
	return lines
}

func (c Check) title() string {
	if c.Parts > 1 {
		return fmt.Sprintf("%s (worst of %d: %s)", c.Name, c.Parts, c.Worst)
	}
	return c.Name
}

func format(n float64, digits int) string {
	if math.IsNaN(n) {
		return "-"
	}
	return strconv.FormatFloat(n, 'g', digits, 64)
}
