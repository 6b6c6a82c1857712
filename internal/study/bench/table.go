package bench

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// String returns the report as Markdown, padded so that it reads as well on a terminal.
func (r *Report) String() string {
	lines := r.hardware()
	for first := 0; first < len(r.Rows); {
		title := r.Rows[first].title()
		cells := [][]string{{"size", "back end", "threads", "updates/ns", "spread", "x reference", "x 1 thread", "bytes/site", "bandwidth"}}
		for ; first < len(r.Rows) && r.Rows[first].title() == title; first++ {
			cells = append(cells, r.Rows[first].cells())
		}
		lines = append(append(lines, "", "### "+title, ""), markdownTable(cells, 2)...)
	}
	for _, note := range r.Notes {
		lines = append(lines, "", note)
	}
	return strings.Join(lines, "\n") + "\n"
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
	return append(lines, "- Memory bandwidth: "+strings.Join(bandwidths, ", "), "- Build: "+r.Go+", "+r.System)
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
	return []string{
		r.Size, r.engine(), threads, significant(r.Median), fmt.Sprintf("%.0f%%", 100*r.Spread),
		significant(r.TimesReference), significant(r.TimesOneThread), significant(r.BytesPerSite),
		fmt.Sprintf("%.1f%%", 100*r.BandwidthShare),
	}
}

// significant writes three digits without an exponent, and nothing for zero.
func significant(value float64) string {
	if value <= 0 {
		return ""
	}
	return strconv.FormatFloat(value, 'f', max(0, 2-int(math.Floor(math.Log10(value)))), 64)
}

// markdownTable aligns the first textColumns to the left and the rest to the right.
func markdownTable(cells [][]string, textColumns int) []string {
	lines := make([]string, len(cells)+1)
	for column := range cells[0] {
		width := 0
		for _, row := range cells {
			width = max(width, len(row[column]))
		}
		rule := strings.Repeat("-", width+1) + ":"
		if column < textColumns {
			rule, width = strings.Repeat("-", width+2), -width
		}
		lines[0] += fmt.Sprintf("| %*s ", width, cells[0][column])
		lines[1] += "|" + rule
		for i, row := range cells[1:] {
			lines[i+2] += fmt.Sprintf("| %*s ", width, row[column])
		}
	}
	for i := range lines {
		lines[i] += "|"
	}
	return lines
}
