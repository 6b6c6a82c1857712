package folder

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"slices"
	"strings"

	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/output/checkpoint"
)

// MaxValues bounds a series that is held in memory: rows times columns.
const MaxValues = 1 << 25

// Samples is a whole series in memory. Its rows lie the run's sample apart.
type Samples struct {
	// Start is the time of the first row.
	Start float64
	// Columns follows the order of the record's columns. It has at least one row.
	Columns [][]float64
	// Notes says what a user should know about the file.
	Notes []string
}

// LoadSeries reads the series of the run that the record describes, in any form that a person may
// have saved it in. What would change a result is refused, or named in a note.
func (d Dir) LoadSeries(ctx context.Context, record *Record) (*Samples, error) {
	if rows := record.Time / record.Sample; rows*float64(len(record.Columns)) > MaxValues {
		return nil, usage.Errorf("%s has %.3g rows of %d columns, more than the limit of %d values: run with a larger --sample", d, rows, len(record.Columns), MaxValues)
	}
	path := d.Path(SeriesFile)
	s, err := d.readSeries(ctx, record)
	if err == nil {
		err = s.check(d.seriesMark(record))
	}
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case errors.Is(err, errNoRows) && record.interrupted():
		return nil, usage.Errorf("%s has no rows yet: wait for the run, or finish it with 'lotka resume'", d)
	case errors.Is(err, fs.ErrNotExist):
		return nil, usage.Errorf("%s is missing: put it back, or begin a new one with 'lotka resume' and a later --time", path)
	case usage.Is(err):
		return nil, usage.Errorf("%s: %w", path, err)
	case err != nil:
		return nil, usage.Errorf("%s: %w; mend that, or restore the file as lotka wrote it", path, err)
	}
	samples := &Samples{Start: s.start, Columns: slices.Clone(s.columns[1:])}
	for _, note := range s.notes {
		if warning, ok := strings.CutPrefix(note, "warning: "); ok {
			samples.Notes = append(samples.Notes, "warning: "+path+" "+warning)
		} else {
			samples.Notes = append(samples.Notes, path+" "+note)
		}
	}
	return samples, nil
}

// seriesMark returns the mark of all the rows that the run is known to have written, or the zero mark.
func (d Dir) seriesMark(record *Record) checkpoint.Mark {
	if mark, ok := record.Checksums[SeriesFile]; ok {
		return mark
	}
	c, err := d.OpenCheckpoint(func(*Checkpoint) error { return nil })
	if err != nil {
		return checkpoint.Mark{}
	}
	_ = c.Close() // It was only read.
	return c.Series
}

var errNoRows = errors.New("it has no rows")

// storedSeries is series.csv in memory. Its first column is the time.
type storedSeries struct {
	*numbers
	record *Record
	kinds  []columnKind
	start  float64
	// notes go on from the file's name.
	notes []string
}

func (s *storedSeries) note(format string, args ...any) {
	s.notes = append(s.notes, fmt.Sprintf(format, args...))
}

// readSeries returns the rows in order of time, each once.
func (d Dir) readSeries(ctx context.Context, record *Record) (*storedSeries, error) {
	kinds, err := columnKinds(record)
	if err != nil {
		return nil, err
	}
	s := &storedSeries{record: record, kinds: kinds}
	if s.numbers, err = readNumbers(ctx, d.Path(SeriesFile), seriesColumns(record.Columns), record.mayCutRow); err != nil {
		return nil, err
	}
	if s.cutLine > 0 {
		s.note("ends in the middle of line %d, where the run had got to: that line is left out", s.cutLine)
	}
	if len(s.skipped) > 0 {
		s.note("has no time on %s: left out", lineList(s.skipped))
	}
	if s.repeated > 0 {
		s.note("repeats %d of its rows: each counts once", s.repeated)
	}
	return s, nil
}

// interrupted reports whether the run is still going, or ended without putting its files in order.
func (r *Record) interrupted() bool { return r.Status != Finished && r.Status != Stopped }

// mayCutRow reports whether the run may have written only a part of its row at time t.
func (r *Record) mayCutRow(t float64) bool {
	synced := r.CheckpointTime != nil && t <= *r.CheckpointTime
	// A run that fails writes its rows out, unless writing is what failed.
	flushed := r.Status == Failed && t <= r.Time && !strings.Contains(r.Error, "writing ")
	return r.interrupted() && !synced && !flushed
}

// check leaves rows that are one sample apart, and compares them with those before a mark.
func (s *storedSeries) check(written checkpoint.Mark) error {
	if err := s.checkRange(); err != nil {
		return err
	}
	s.restoreCounts()
	_, intact := s.rowsBefore(written)
	if err := s.checkTimes(); err != nil {
		return err
	}
	whole := s.checkEnds(intact)
	if intact {
		return nil
	}
	return s.checkDigits(written.Bytes > 0, whole)
}

// checkTimes refuses gaps. It drops one row between two samples, with which a resumed run begins a new file.
func (s *storedSeries) checkTimes() error {
	times, sample := s.columns[0], s.record.Sample
	digits, between := digitsOf(times), -1
	for i, t := range times {
		if off := math.Abs(t - math.Round(t/sample)*sample); off <= 1e-12*t || off <= 1.001*min(digits.unit(t)/2, sample/4) {
			continue
		}
		if between >= 0 {
			return s.offGrid(between)
		}
		between = i
	}
	for i, before := 0, -1; i < len(times); i++ {
		if i == between {
			continue
		}
		if before >= 0 && math.Round(times[i]/sample)-math.Round(times[before]/sample) != 1 {
			if before < i-1 {
				return s.offGrid(between)
			}
			return s.gap(before, i)
		}
		before = i
	}
	if between >= 0 {
		s.note("has t = %.10g on line %d, between two samples: that row is left out", times[between], s.lines[between])
		s.keep(func(i int) bool { return i != between })
	}
	if len(s.lines) == 0 {
		return errNoRows
	}
	s.start = math.Round(s.columns[0][0]/sample) * sample
	if t := s.columns[0][0]; math.Abs(t-s.start) <= 1e-12*t {
		s.start = t // It has none of the product's rounding.
	}
	return nil
}

func (s *storedSeries) offGrid(row int) error {
	return fmt.Errorf("line %d has t = %.10g, which is no multiple of the run's sample of %.10g", s.lines[row], s.columns[0][row], s.record.Sample)
}

func (s *storedSeries) gap(before, after int) error {
	cause := ""
	low, high := min(s.lines[before], s.lines[after]), max(s.lines[before], s.lines[after])
	if i := slices.IndexFunc(s.skipped, func(line int) bool { return line > low && line < high }); i >= 0 {
		cause = fmt.Sprintf(", and line %d has no time", s.skipped[i])
	}
	return usage.Errorf("t = %.10g on line %d is followed by t = %.10g on line %d, but the run took a sample every %.10g%s; restore the missing rows, as only those at either end may go",
		s.columns[0][before], s.lines[before], s.columns[0][after], s.lines[after], s.record.Sample, cause)
}

// checkEnds notes where the rows do not span the run, and reports whether they do.
func (s *storedSeries) checkEnds(intact bool) bool {
	r, notes := s.record, len(s.notes)
	if s.start > 0 && intact {
		s.note("begins at t = %.10g, where the run was resumed", s.start)
	} else if s.start > 0 {
		s.note("warning: begins at t = %.10g: the run's earlier rows are missing", s.start)
	}
	reached := r.Time
	if r.interrupted() {
		reached = *cmp.Or(r.CheckpointTime, new(0.0))
	}
	last, slack := s.start+float64(len(s.lines)-1)*r.Sample, 1e-12*r.Time
	switch {
	case last+r.Sample <= reached+slack && s.unended:
		s.note("warning: ends at t = %.10g, but the run reached t = %.10g; its last line has no end, and may be cut short too", last, reached)
	case last+r.Sample <= reached+slack:
		s.note("warning: ends at t = %.10g, but the run reached t = %.10g", last, reached)
	case last > r.Time+slack && !r.interrupted():
		s.note("warning: goes on to t = %.10g, but %s says that the run ended at t = %.10g", last, RecordFile, r.Time)
	}
	return len(s.notes) == notes
}
