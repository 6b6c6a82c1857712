package folder

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strconv"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/output/checkpoint"
)

// Series is series.csv, open for more rows.
type Series struct {
	file     *os.File
	buffered *bufio.Writer
	mark     checkpoint.Mark
	line     []byte
}

// SeriesColumns names those after t. An ensemble of some replicas has their means, the errors of those, and the survival.
func SeriesColumns(rules model.Rules, replicas int) []string {
	names := rules.Columns()
	if replicas == 0 {
		return names
	}
	for _, name := range rules.Columns() {
		names = append(names, name+"_error")
	}
	return append(names, "survival")
}

// OpenSeries cuts series.csv back to a mark that HasSeries has accepted. The zero mark starts it anew.
func (f *Folder) OpenSeries(columns []string, mark checkpoint.Mark) (*Series, error) {
	file, err := os.OpenFile(f.Path(SeriesFile), os.O_WRONLY|os.O_CREATE, 0o666)
	if err != nil {
		return nil, writeError(f.Path(SeriesFile), err)
	}
	s := &Series{file: file, buffered: bufio.NewWriterSize(file, 1<<16), mark: mark}
	if err = file.Truncate(mark.Bytes); err == nil {
		_, err = file.Seek(mark.Bytes, io.SeekStart)
	}
	if err == nil && mark.Bytes == 0 {
		_, err = io.MultiWriter(s.buffered, &s.mark).Write(seriesHeader(columns))
	}
	if err != nil {
		return nil, errors.Join(s.failure(err), file.Close())
	}
	return s, nil
}

func seriesHeader(columns []string) []byte {
	var line bytes.Buffer
	_ = writeHeader(&line, slices.Concat([]string{"t"}, columns)) // A buffer cannot fail.
	return line.Bytes()
}

func writeHeader(w io.Writer, names []string) error {
	return csv.NewWriter(w).WriteAll([][]string{names})
}

// appendRow ends a line with the shortest numbers that read back exactly.
func appendRow(line []byte, row []float64) []byte {
	for _, value := range row {
		if len(line) > 0 {
			line = append(line, ',')
		}
		line = appendNumber(line, value)
	}
	return append(line, '\n')
}

func appendNumber(line []byte, value float64) []byte {
	if size := math.Abs(value); size >= 1 && size < 1e15 {
		return strconv.AppendFloat(line, value, 'f', -1, 64)
	}
	return strconv.AppendFloat(line, value, 'g', -1, 64)
}

// Add appends a row.
func (s *Series) Add(t float64, row []float64) error {
	s.line = appendRow(appendNumber(s.line[:0], t), row)
	// The file then ends with a whole row at any moment, for those who read it meanwhile.
	if s.buffered.Available() < len(s.line) {
		if err := s.Flush(); err != nil {
			return err
		}
	}
	_, _ = s.mark.Write(s.line) // It cannot fail.
	_, err := s.buffered.Write(s.line)
	return s.failure(err)
}

// Flush shows the rows so far to other processes.
func (s *Series) Flush() error { return s.failure(s.buffered.Flush()) }

// Sync makes the rows so far safe on disk, and marks their end.
func (s *Series) Sync() (checkpoint.Mark, error) {
	if err := s.Flush(); err != nil {
		return s.mark, err
	}
	return s.mark, s.failure(s.file.Sync())
}

// Mark returns the end of the rows so far.
func (s *Series) Mark() checkpoint.Mark { return s.mark }

// Close closes the file, without the rows since the last Flush or Sync.
func (s *Series) Close() error { return s.failure(s.file.Close()) }

func (s *Series) failure(err error) error {
	if err == nil {
		return nil
	}
	return writeError(s.file.Name(), err)
}

// HasSeries reports whether series.csv still begins with the bytes before a mark.
func (d Dir) HasSeries(mark checkpoint.Mark) (bool, error) {
	file, _, err := openRegular(d.Path(SeriesFile))
	if err != nil {
		return false, fmt.Errorf("%s: %w", d.Path(SeriesFile), err)
	}
	var found checkpoint.Mark
	_, err = io.Copy(&found, io.LimitReader(file, mark.Bytes))
	return found == mark, errors.Join(err, file.Close())
}

// TableFile names the file of an engine's table.
func TableFile(table lattice.Table) string { return table.Name + ".csv" }

// WriteTable stores a table, with an empty cell for NaN, and returns the mark of its end.
func (f *Folder) WriteTable(table lattice.Table) (mark checkpoint.Mark, err error) {
	err = WriteFile(f.Path(TableFile(table)), func(w io.Writer) error {
		w = io.MultiWriter(w, &mark)
		err := writeHeader(w, table.Columns)
		for i := 0; err == nil && i < len(table.Rows); i++ {
			_, err = w.Write(bytes.ReplaceAll(appendRow(nil, table.Rows[i]), []byte("NaN"), nil))
		}
		return err
	})
	return mark, err
}
