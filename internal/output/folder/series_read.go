package folder

import (
	"bufio"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"

	"github.com/lotka-sim/lotka/internal/core/usage"
)

// ReadSeries hands each row of series.csv to use, which must not keep it. It leaves out a last
// line without an end, which a killed run may have cut short.
func (d Dir) ReadSeries(use func(t float64, row []float64) error) (err error) {
	path := d.Path(SeriesFile)
	file, _, err := openRegular(path)
	if err != nil {
		return usage.Errorf("%s: %w; give a folder as 'lotka run' wrote it", path, err)
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	lines := csv.NewReader(&wholeLines{from: bufio.NewReaderSize(file, 1<<16)})
	lines.ReuseRecord = true
	fields, err := lines.Read()
	values := make([]float64, len(fields))
	for err == nil {
		fields, err = lines.Read()
		for i := 0; err == nil && i < len(values); i++ {
			if values[i], err = strconv.ParseFloat(fields[i], 64); err != nil {
				line, _ := lines.FieldPos(i)
				err = fmt.Errorf("%.40q on line %d is not a number", fields[i], line)
			}
		}
		if err == nil {
			if err := use(values[0], values[1:]); err != nil {
				return err
			}
		}
	}
	if !errors.Is(err, io.EOF) {
		return usage.Errorf("%s: %w; give the file as lotka wrote it", path, err)
	}
	return nil
}

// wholeLines passes on the lines that have an end.
type wholeLines struct {
	from *bufio.Reader
	rest []byte
}

func (w *wholeLines) Read(dst []byte) (int, error) {
	if len(w.rest) == 0 {
		line, err := w.from.ReadSlice('\n')
		if errors.Is(err, bufio.ErrBufferFull) {
			return 0, errors.New("a line is too long for a row")
		}
		if err != nil {
			return 0, err
		}
		w.rest = line
	}
	n := copy(dst, w.rest)
	w.rest = w.rest[n:]
	return n, nil
}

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

// LoadSeries reads the series of the run that the record describes.
func (d Dir) LoadSeries(ctx context.Context, record *Record) (*Samples, error) {
	samples := &Samples{Columns: make([][]float64, len(record.Columns))}
	if rows := record.Time / record.Sample; rows*float64(len(samples.Columns)) > MaxValues {
		return nil, usage.Errorf("%s has %.3g rows of %d columns, more than the limit of %d values: run with a larger --sample", d, rows, len(samples.Columns), MaxValues)
	}
	err := d.ReadSeries(func(t float64, row []float64) error {
		if want := float64(len(samples.Columns[0])) * record.Sample; math.Abs(t-want) > record.Sample/4 {
			return usage.Errorf("%s: the series has t = %.10g where %.10g is due; restore the rows as 'lotka run' wrote them, and cut with --burn-in", d, t, want)
		}
		for i, value := range row {
			samples.Columns[i] = append(samples.Columns[i], value)
		}
		return ctx.Err()
	})
	if err == nil && len(samples.Columns[0]) == 0 {
		err = usage.Errorf("%s has no rows yet: wait for the run, or finish it with 'lotka resume'", d)
	}
	return samples, err
}
