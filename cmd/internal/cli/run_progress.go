package cli

import (
	"fmt"
	"os"
	"strings"
	"time"

	"golang.org/x/term"

	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/output/folder"
	"github.com/lotka-sim/lotka/internal/run/sim"
)

// In a log, lines come ever more rarely, so that a week fills few pages.
const (
	redrawEvery    = 100 * time.Millisecond
	firstLineAfter = 5 * time.Second
	longestLineGap = 10 * time.Minute
)

// runDisplay shows a run on stderr: as a bar on a terminal, and else as occasional lines.
type runDisplay struct {
	program *Program
	quiet   bool
	// columns is the terminal's width, or 0 where there is none.
	columns    func() int
	began, due time.Time
	// drawn is the length of the bar that is showing.
	drawn int
}

func newRunDisplay(p *Program, quiet bool) *runDisplay {
	return &runDisplay{program: p, quiet: quiet, columns: func() int {
		file, ok := p.Stderr.(*os.File)
		if !ok || !term.IsTerminal(int(file.Fd())) {
			return 0
		}
		if width, _, err := term.GetSize(int(file.Fd())); err == nil && width > 0 {
			return width
		}
		return 80
	}}
}

func (d *runDisplay) note(text string) {
	if !d.quiet || strings.HasPrefix(text, "warning:") {
		d.clear()
		d.program.notef("%s", usage.OneLine(text))
	}
}

func (d *runDisplay) started(dir folder.Dir, record *folder.Record) {
	from := ""
	if record.Time > 0 {
		from = fmt.Sprintf(" from t = %.10g", record.Time)
	}
	d.note(fmt.Sprintf("running %s, %s, seed %d,%s in %s", modelText(record), record.SizeText(), record.Seed, from, dir))
	if d.began, d.due = time.Now(), time.Now(); d.columns() == 0 {
		d.due = d.began.Add(firstLineAfter)
	}
}

func (d *runDisplay) progress(at sim.Progress) {
	now := time.Now()
	if d.quiet || now.Before(d.due) {
		return
	}
	elapsed := now.Sub(d.began)
	text := progressText(at, elapsed)
	if columns := d.columns(); columns > 0 {
		d.due = now.Add(redrawEvery)
		d.draw(withBar(text, at.Time/at.End, columns-1))
		return
	}
	d.due = now.Add(min(max(elapsed, firstLineAfter), longestLineGap))
	d.note(text)
}

func progressText(at sim.Progress, elapsed time.Duration) string {
	left := elapsed.Seconds() * (at.End - at.Time) / (at.Time - at.From)
	return fmt.Sprintf("%3d%%  t = %.7g of %.10g  %.3g updates/s  %s left",
		int(100*at.Time/at.End), at.Time, at.End, at.UpdatesPerSecond, secondsText(left))
}

func secondsText(seconds float64) string {
	if days := seconds / (24 * 3600); days >= 2 {
		return fmt.Sprintf("%.3g days", days)
	}
	return (time.Duration(seconds+0.5) * time.Second).String()
}

// withBar fits a line into the terminal, since one that wraps cannot be drawn over.
func withBar(text string, fraction float64, columns int) string {
	const longestText, shortest, longest = 62, 8, 40
	if width := min(columns-longestText-3, longest); width >= shortest {
		full := int(fraction * float64(width))
		text = "[" + strings.Repeat("#", full) + strings.Repeat("-", width-full) + "] " + text
	}
	return text[:min(len(text), columns)]
}

func (d *runDisplay) draw(line string) {
	_, _ = fmt.Fprintf(d.program.Stderr, "\r%-*s", d.drawn, line) // As with any note.
	d.drawn = len(line)
}

func (d *runDisplay) clear() {
	if d.drawn > 0 {
		d.draw("")
		d.draw("")
	}
}
