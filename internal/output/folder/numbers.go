package folder

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/output/checkpoint"
	"github.com/lotka-sim/lotka/internal/output/csvread"
)

// numbers is a table that a run wrote, read back. Its rows are in the order of the first column, each once.
type numbers struct {
	names   []string
	columns [][]float64
	// lines holds the line of each row, and skipped some lines that hold no row.
	lines, skipped []int
	repeated       int
	// cutLine is a last line that was left out as incomplete. One that was taken without a line end is unended.
	cutLine int
	unended bool
}

// readNumbers reads finite numbers. MayBeCut says, by its first column, whether a last row without a line end is in doubt.
func readNumbers(ctx context.Context, path string, columns []csvread.Column, mayBeCut func(key float64) bool) (_ *numbers, err error) {
	file, _, err := openRegular(path)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	rows, err := csvread.NewReader(file, columns)
	if errors.Is(err, csvread.ErrEmpty) {
		return nil, errNoRows
	}
	if err != nil {
		return nil, err
	}
	n := &numbers{columns: make([][]float64, len(columns))}
	for _, column := range columns {
		n.names = append(n.names, column.Name)
	}
	for {
		row, err := rows.Next()
		if errors.Is(err, io.EOF) {
			break
		}
		key := math.Inf(1) // That of a broken row may itself be cut short.
		if err == nil {
			key = row.Values[0]
		}
		if row.Line > 0 && rows.Unended() && mayBeCut(key) {
			n.cutLine = row.Line
			break
		}
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		if err := n.add(row); err != nil {
			return nil, err
		}
		n.unended = rows.Unended()
	}
	if n.skipped = rows.Skipped; len(n.lines) == 0 {
		return nil, errNoRows
	}
	n.sort()
	return n, n.dropRepeats()
}

func (n *numbers) add(row csvread.Row) error {
	// The row at t = 0 comes on top of the limit.
	if (len(n.lines)-1)*(len(n.columns)-1) > MaxValues {
		return usage.Errorf("it has more than the limit of %d values: run with a larger --sample", MaxValues)
	}
	for i, value := range row.Values {
		if math.IsNaN(value) || math.IsInf(value, 0) {
			return fmt.Errorf("line %d has %s = %v, which is not a finite number", row.Line, n.names[i], value)
		}
		n.columns[i] = append(n.columns[i], value)
	}
	n.lines = append(n.lines, row.Line)
	return nil
}

func (n *numbers) sort() {
	keys := n.columns[0]
	if slices.IsSorted(keys) {
		return
	}
	order := make([]int, len(keys))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(keys[a], keys[b]), a-b) })
	for i, column := range n.columns {
		n.columns[i] = inOrder(column, order)
	}
	n.lines = inOrder(n.lines, order)
}

func inOrder[T any](values []T, order []int) []T {
	ordered := make([]T, len(order))
	for i, from := range order {
		ordered[i] = values[from]
	}
	return ordered
}

func (n *numbers) dropRepeats() error {
	keys := n.columns[0]
	repeats := map[int]bool{}
	for row := 1; row < len(keys); row++ {
		if keys[row] != keys[row-1] {
			continue
		}
		if slices.ContainsFunc(n.columns, func(column []float64) bool { return column[row] != column[row-1] }) {
			return fmt.Errorf("lines %d and %d both have %s = %.10g, with different values", n.lines[row-1], n.lines[row], n.names[0], keys[row])
		}
		repeats[row] = true
	}
	if n.repeated = len(repeats); n.repeated > 0 {
		n.keep(func(row int) bool { return !repeats[row] })
	}
	return nil
}

// keep drops the rows that are not wanted.
func (n *numbers) keep(wanted func(row int) bool) {
	kept := 0
	for row := range n.lines {
		if !wanted(row) {
			continue
		}
		for _, column := range n.columns {
			column[kept] = column[row]
		}
		n.lines[kept] = n.lines[row]
		kept++
	}
	for i := range n.columns {
		n.columns[i] = n.columns[i][:kept]
	}
	n.lines = n.lines[:kept]
}

// write spells the header, and rows for as long as more says so, as lotka does. It returns the number of rows.
func (n *numbers) write(w io.Writer, more func(rows int) bool) (rows int, err error) {
	var line []byte
	values := make([]float64, len(n.columns))
	for err = writeHeader(w, n.names); err == nil && rows < len(n.lines) && more(rows); rows++ {
		for i, column := range n.columns {
			values[i] = column[rows]
		}
		line = appendRow(line[:0], values)
		_, err = w.Write(line)
	}
	return rows, err
}

// rowsBefore reports whether the first rows hold exactly the numbers that were written before a mark, and how many do.
func (n *numbers) rowsBefore(mark checkpoint.Mark) (rows int, same bool) {
	var found checkpoint.Mark
	rows, _ = n.write(&found, func(int) bool { return found.Bytes < mark.Bytes }) // A mark cannot fail.
	return rows, found == mark
}

func lineList(lines []int) string {
	if len(lines) == 1 {
		return fmt.Sprint("line ", lines[0])
	}
	return fmt.Sprintf("several lines from %d to %d", lines[0], lines[len(lines)-1])
}
