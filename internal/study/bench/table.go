package bench

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/output/tables"
)

// String returns the report as Markdown, padded so that it reads as well on a terminal.
func (r *Report) String() string {
	lines := r.hardware()
	for first := 0; first < len(r.Rows); {
		title, end := r.Rows[first].title(), first
		for end < len(r.Rows) && r.Rows[end].title() == title {
			end++
		}
		lines, first = append(append(lines, "", "### "+title, ""), tableOf(r.Rows[first:end])...), end
	}
	if slices.ContainsFunc(r.Rows, func(row Row) bool { return row.Scaled }) {
		lines = append(lines, "", "A count with ~ is scaled up from steps without samples, as a whole unit of time would take too long.")
	}
	for _, note := range r.Notes {
		lines = append(lines, "", note)
	}
	for _, failure := range r.Failures {
		lines = append(lines, "", "FAILED: "+failure)
	}
	return strings.Join(lines, "\n") + "\n"
}

// tableOf has the GPU's columns only where they have something to show.
func tableOf(rows []Row) []string {
	cells := [][]string{{"size", "back end", "threads", "updates/ns", "spread", "x reference", "x 1 thread", "bytes/site", "bandwidth"}}
	onGPU := slices.ContainsFunc(rows, func(r Row) bool { return r.Backend == backend.GPU })
	if onGPU {
		cells[0] = append(cells[0], "bytes/update", "dispatches/time", "work groups")
	}
	for _, row := range rows {
		cells = append(cells, row.cells()[:len(cells[0])])
	}
	return tables.Markdown(cells, 2)
}

func (r *Report) hardware() []string {
	var bandwidths []string
	lines := []string{fmt.Sprintf("- Processor: %s, %d cores", r.Processor, r.Cores)}
	if r.GPU != "" {
		lines = append(lines, "- GPU: "+r.GPU)
	}
	for _, b := range r.Bandwidths {
		bandwidths = append(bandwidths, significant(b.GigabytesPerSecond)+" GB/s on "+threadsText(b.Threads))
	}
	if bandwidths != nil {
		lines = append(lines, "- Memory bandwidth: "+strings.Join(bandwidths, ", "))
	}
	return append(lines, "- Build: "+r.Go+", "+r.System)
}

func threadsText(threads int) string {
	switch threads {
	case 0:
		return "the GPU"
	case 1:
		return "1 thread"
	default:
		return fmt.Sprintf("%d threads", threads)
	}
}

// String describes the row in one line.
func (r Row) String() string {
	return fmt.Sprintf("%s %s: %s updates/ns on %s", r.title(), r.Size, significant(r.Median), r.where())
}

func (r Row) where() string {
	if r.SIMD == "" {
		return r.engine()
	}
	return r.engine() + ", " + threadsText(r.Threads)
}

func (r Row) cells() []string {
	threads := ""
	if r.Threads > 0 {
		threads = strconv.Itoa(r.Threads)
	}
	engine, share, dispatches := r.engine(), "", count(r.DispatchesPerTime)
	if r.Auto {
		engine += " (auto)"
	}
	if r.BandwidthShare > 0 {
		share = fmt.Sprintf("%.1f%%", 100*r.BandwidthShare)
	}
	if r.Scaled {
		dispatches = "~" + dispatches
	}
	return []string{
		r.Size, engine, threads, significant(r.Median), fmt.Sprintf("%.0f%%", 100*r.Spread),
		significant(r.TimesReference), significant(r.TimesOneThread), significant(r.BytesPerSite),
		share, significant(r.BytesPerUpdate), dispatches, count(r.GroupsPerDispatch),
	}
}

// count is significant without decimals for a whole number.
func count(value float64) string {
	if value > 0 && value == math.Round(value) {
		return strconv.FormatFloat(value, 'f', 0, 64)
	}
	return significant(value)
}

// significant writes three digits without an exponent, and nothing for zero.
func significant(value float64) string {
	if value <= 0 {
		return ""
	}
	return strconv.FormatFloat(value, 'f', max(0, 2-int(math.Floor(math.Log10(value)))), 64)
}
