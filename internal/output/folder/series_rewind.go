package folder

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"strconv"

	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/output/checkpoint"
)

// Rewind says how series.csv is taken back to the time from which a run goes on.
type Rewind struct {
	// Mark ends the rows that stay. It is zero if the series begins anew.
	Mark checkpoint.Mark
	// Edited says that the file holds a person's work, of which a copy must be kept.
	Edited bool

	time float64
	// dropped counts the run's own rows after the mark.
	dropped int
	// restored, if not nil, holds the rows to write in place of the file's.
	restored *numbers
}

// PlanRewind finds the rows up to a checkpoint. Latest is run.json, or nil. Without those rows it
// accepts only a file that has none to spoil.
func (d Dir) PlanRewind(ctx context.Context, c *Checkpoint, latest *Record) (*Rewind, error) {
	plan := &Rewind{time: c.Record.Time}
	intact, err := d.HasSeries(c.Series)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return plan, nil
	case err != nil:
		return nil, err
	case intact:
		plan.Mark = c.Series
	}
	// A series that an earlier resume began anew has no mark until the next checkpoint.
	if plan.Edited = !d.hasOnlyOwnRows(plan, c.Record, latest); intact || !plan.Edited {
		return plan, nil
	}
	plan.Mark, plan.dropped = c.Series, 0
	if plan.restored, err = d.recoverRows(ctx, c); err != nil {
		return nil, cmp.Or(ctx.Err(), fmt.Errorf("%s has changed since (move it away, to go on with a new series): %w", SeriesFile, err))
	}
	return plan, nil
}

// PlanRestart is PlanRewind for a run that has no checkpoint, and begins again.
func (d Dir) PlanRestart(record *Record) *Rewind {
	plan := &Rewind{}
	plan.Edited = exists(d.Path(SeriesFile)) && !d.hasOnlyOwnRows(plan, record, record)
	return plan
}

// recoverRows returns the rows up to a checkpoint, if an edited file still holds exactly their numbers.
func (d Dir) recoverRows(ctx context.Context, c *Checkpoint) (*numbers, error) {
	record := *c.Record
	record.CheckpointTime = &record.Time
	s, err := d.readSeries(ctx, &record)
	if err != nil {
		return nil, err
	}
	s.restoreCounts()
	if rows, same := s.rowsBefore(c.Series); same {
		s.keep(func(row int) bool { return row < rows })
		return s.numbers, nil
	}
	if err = s.checkRange(); err == nil && record.SamplesPerDecade == 0 {
		err = s.checkTimes()
	}
	if err != nil {
		return nil, err
	}
	return nil, fmt.Errorf("rows up to t = %.10g are missing, or their numbers were rounded or changed", record.Time)
}

// latestAfter bounds the time of the row that follows one at time t.
func (r *Record) latestAfter(t float64) float64 {
	if r.SamplesPerDecade == 0 {
		return t + 1.001*r.Sample
	}
	return (t+r.Sample)*math.Pow(10, 1/float64(r.SamplesPerDecade)) + r.Sample
}

// hasOnlyOwnRows reports whether the file goes on from the plan's mark as the run would, and counts those rows.
func (d Dir) hasOnlyOwnRows(plan *Rewind, run, latest *Record) bool {
	ended, end := latest != nil && !latest.interrupted(), math.Inf(1)
	if ended {
		end = latest.Time
	}
	before := plan.time
	rest, err := d.scanSeries(plan.Mark.Bytes, run.Columns, func(row []float64) error {
		t, first := row[0], plan.dropped == 0 && plan.Mark.Bytes == 0
		if first && t != before || !first && (t <= before || t > run.latestAfter(before)) || t > end {
			return errForeignLine
		}
		before = t
		plan.dropped++
		return nil
	})
	// A power cut may leave zeros.
	return err == nil && (len(rest) == 0 || !ended && len(bytes.Trim(rest, "0123456789.,e+-\x00")) == 0)
}

// RewindSeries carries a plan out, but for the cut that OpenSeries makes. It returns notes for the user.
func (f *Folder) RewindSeries(plan *Rewind) (notes []string, err error) {
	path := f.Path(SeriesFile)
	if plan.Mark.Bytes == 0 && plan.time > 0 {
		notes = append(notes, fmt.Sprintf("warning: %s is missing, or has no earlier rows; the new one begins at t = %.10g", path, plan.time))
	}
	if !plan.Edited {
		if plan.dropped > 0 && plan.Mark.Bytes > 0 {
			notes = append(notes, fmt.Sprintf("dropping the rows of %s after t = %.10g, to compute them again", path, plan.time))
		}
		return notes, nil
	}
	note, err := keepEdited(path)
	if err == nil && plan.restored != nil {
		err = WriteFile(path, func(w io.Writer) error {
			_, err := plan.restored.write(w, func(int) bool { return true })
			return err
		})
	}
	return append(notes, note), err
}

// ReadSeries hands each row of a series.csv that HasSeries has accepted to use, which must not keep
// it. It leaves out a last line without an end, which a killed run may have cut short.
func (d Dir) ReadSeries(use func(t float64, row []float64) error) error {
	var refused error
	_, err := d.scanSeries(0, nil, func(row []float64) error {
		refused = use(row[0], row[1:])
		return refused
	})
	if err != nil && refused == nil {
		return usage.Errorf("%s: %w; give the file as lotka wrote it", d.Path(SeriesFile), err)
	}
	return refused
}

var errForeignLine = errors.New("it has a line that lotka did not write")

// scanSeries reads lines from an offset for as long as they are spelt as lotka spells them, in
// constant memory, and returns what follows the last line end. Nil columns stand for any.
func (d Dir) scanSeries(offset int64, columns []string, use func(row []float64) error) (rest []byte, err error) {
	file, size, err := openRegular(d.Path(SeriesFile))
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	lines := bufio.NewReaderSize(io.NewSectionReader(file, offset, size-offset), 1<<16)
	var row []float64
	var spelt []byte
	for isHeader := offset == 0; ; isHeader = false {
		line, err := lines.ReadSlice('\n')
		switch {
		case errors.Is(err, io.EOF):
			return line, nil
		case err != nil:
			return nil, err
		case isHeader && (columns == nil || bytes.Equal(line, seriesHeader(columns))):
			continue
		}
		row = row[:0]
		for cell := range bytes.SplitSeq(line[:len(line)-1], []byte(",")) {
			value, _ := strconv.ParseFloat(string(cell), 64) // What is no number is spelt otherwise below.
			row = append(row, value)
		}
		if spelt = appendRow(spelt[:0], row); isHeader || !bytes.Equal(spelt, line) || columns != nil && len(row) != 1+len(columns) {
			return nil, errForeignLine
		}
		if err := use(row); err != nil {
			return nil, err
		}
	}
}
