// Package csvread reads named columns of numbers from a table that may have been through a
// spreadsheet, an editor, pandas or R. Its errors name the line and the cause, but not the file.
package csvread

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/lotka-sim/lotka/internal/core/plaintext"
)

// maxLine bounds a line, and the text in which the header is looked for.
const maxLine = 1 << 18

// Column is one to read.
type Column struct {
	Name string
	// Thousands allows separators between thousands, as a spreadsheet shows times and counts.
	Thousands bool
}

// Row is a line of numbers. Values follows the order of the columns, and is overwritten by the next row.
type Row struct {
	Line   int
	Values []float64
}

// Reader reads the rows below the header. The first of its columns is the key: a line with no number there is no row.
type Reader struct {
	// Skipped lists the first lines below the header that hold something, but are no row.
	Skipped []int

	columns []Column
	text    *lineCounter
	cells   *csv.Reader
	header  header
	numbers numberFormat
	values  []float64
	// top holds the first lines as they are spelt.
	top []string
	// above counts the lines that cells has not seen.
	above int
	rows  int
}

// NewReader finds the header, which names every column once.
func NewReader(file io.Reader, columns []Column) (*Reader, error) {
	plain, err := plaintext.NewReader(file)
	if err != nil {
		return nil, err
	}
	buffered := bufio.NewReaderSize(plain, maxLine)
	top, err := buffered.Peek(maxLine)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	r := &Reader{columns: columns, text: &lineCounter{from: buffered}, values: make([]float64, len(columns))}
	if r.header, err = findHeader(string(top), columns); err != nil {
		return nil, err
	}
	r.top = strings.SplitN(string(top), "\n", 2*mostTitleLines)
	for ; r.above < r.header.line; r.above++ {
		_, _ = buffered.ReadSlice('\n') // Peek has read these lines.
	}
	r.cells = newCSV(r.text, r.header.separator)
	r.numbers = numberFormat{commaSeparates: r.header.separator == ','}
	return r, nil
}

func newCSV(text io.Reader, separator rune) *csv.Reader {
	cells := csv.NewReader(text)
	cells.Comma, cells.FieldsPerRecord, cells.ReuseRecord = separator, -1, true
	cells.TrimLeadingSpace = separator != '\t' // It would take an empty cell's tab for padding.
	return cells
}

// Next returns the next row, or io.EOF.
func (r *Reader) Next() (Row, error) {
	for {
		cells, err := r.cells.Read()
		if malformed := (*csv.ParseError)(nil); errors.As(err, &malformed) {
			return Row{}, fmt.Errorf("line %d has a quote without its partner", r.above+malformed.StartLine)
		}
		if errors.Is(err, errLongLine) {
			return Row{}, fmt.Errorf("line %d is too long for a row", r.above+r.text.lines+1)
		}
		if err != nil {
			return Row{}, err
		}
		line, _ := r.cells.FieldPos(0)
		line += r.above
		if cells = r.withoutRowName(cells, line); !r.isRow(cells) {
			r.skip(cells, line)
			continue
		}
		r.rows++
		return Row{line, r.values}, r.parse(cells, line)
	}
}

// Unended reports whether the line that Next read last ends the file without a line end.
func (r *Reader) Unended() bool {
	return r.text.lineBytes > 0 && r.cells.InputOffset() == r.text.bytes
}

// Header returns the names of all columns, also of those that are not read.
func (r *Reader) Header() []string { return r.header.names }

// withoutRowName drops the first cell to which R's write.table gives no name in the header. The first
// row tells that from a cell too many: it alone is in quotes, or it is 1 and the key after it is 0.
func (r *Reader) withoutRowName(cells []string, line int) []string {
	if r.rows == 0 && len(cells) == r.header.width+1 && cells[r.header.width] != "" && line <= len(r.top) {
		text := r.top[line-1]
		quoted := strings.HasPrefix(text, `"`) && strings.Count(text, `"`) == 2
		r.header.rowNames = quoted || cells[0] == "1" && cells[1+r.header.places[0]] == "0"
	}
	if r.header.rowNames {
		cells = cells[1:]
	}
	return trimmed(cells)
}

// trimmed drops the spaces around cells, and the empty cells at the end.
func trimmed(cells []string) []string {
	for i, cell := range cells {
		cells[i] = strings.TrimSpace(cell)
	}
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

func (r *Reader) isRow(cells []string) bool {
	key := r.header.places[0]
	return key < len(cells) && beginsAsNumber(cells[key])
}

// skip follows a repeated header, as where two files were joined, and notes any other line that is not blank.
func (r *Reader) skip(cells []string, line int) {
	const mostListed = 100
	if again := matchHeader(cells, r.columns); !slices.Contains(again.places, absent) && again.twice == "" {
		r.header.places, r.header.width = again.places, max(r.header.width, again.width)
	} else if len(cells) > 0 && len(r.Skipped) < mostListed {
		r.Skipped = append(r.Skipped, line)
	}
}

func (r *Reader) parse(cells []string, line int) (err error) {
	// Text may stand beside the table, but one number too many leaves in doubt which is which.
	if width := r.header.width; len(cells) > width && beginsAsNumber(cells[width]) {
		cause := ""
		if r.numbers.commaSeparates {
			cause = ", as when commas both separate cells and mark decimals"
		}
		return fmt.Errorf("line %d has %d cells, but the header has %d%s", line, len(cells), width, cause)
	}
	for i, column := range r.columns {
		place := r.header.places[i]
		if place >= len(cells) || cells[place] == "" {
			return fmt.Errorf("line %d has no value for %s", line, column.Name)
		}
		if r.values[i], err = r.numbers.parse(cells[place], column.Thousands); err != nil {
			return fmt.Errorf("line %d has %s = %.40q, which %w", line, column.Name, cells[place], err)
		}
	}
	return nil
}

var errLongLine = errors.New("a line is too long")

// lineCounter follows the text that passes through it, and ends it at a line of more than maxLine bytes.
type lineCounter struct {
	from  io.Reader
	bytes int64
	// lineBytes counts those since the last of the lines ended.
	lines, lineBytes int
}

func (c *lineCounter) Read(dst []byte) (int, error) {
	if c.lineBytes > maxLine {
		return 0, errLongLine
	}
	n, err := c.from.Read(dst)
	c.bytes, c.lineBytes, c.lines = c.bytes+int64(n), c.lineBytes+n, c.lines+bytes.Count(dst[:n], []byte{'\n'})
	if end := bytes.LastIndexByte(dst[:n], '\n'); end >= 0 {
		c.lineBytes = n - 1 - end
	}
	return n, err
}
