// Package tables holds tables of results, and writes them as CSV beside their plots.
package tables

import (
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/lotka-sim/lotka/analysis"
	"github.com/lotka-sim/lotka/internal/output/figure"
	"github.com/lotka-sim/lotka/internal/output/folder"
)

// Table has named columns. A NaN is an empty cell.
type Table struct {
	Columns []string
	Rows    [][]any
}

// New returns a table without rows.
func New(columns ...string) *Table { return &Table{Columns: columns} }

// Add appends a row. An analysis.Estimate fills two cells: its value, then its error.
func (t *Table) Add(cells ...any) {
	row := make([]any, 0, len(t.Columns))
	for _, cell := range cells {
		if estimate, ok := cell.(analysis.Estimate); ok {
			row = append(row, estimate.Value, estimate.Error)
		} else {
			row = append(row, cell)
		}
	}
	t.Rows = append(t.Rows, row)
}

// WithErrors returns each name followed by that of its error's column.
func WithErrors(names ...string) (columns []string) {
	for _, name := range names {
		columns = append(columns, name, name+"_error")
	}
	return columns
}

// CSV writes the table, with numbers at full precision.
func (t *Table) CSV(w io.Writer) error {
	out, texts := csv.NewWriter(w), []string{}
	for _, name := range t.Columns {
		texts = append(texts, cellText(name))
	}
	_ = out.Write(texts) // The writer keeps its first error.
	for _, row := range t.Rows {
		texts = texts[:0]
		for _, cell := range row {
			texts = append(texts, cellText(cell))
		}
		_ = out.Write(texts)
	}
	out.Flush()
	return out.Error()
}

// cellText keeps a spreadsheet from reading text as a formula.
func cellText(cell any) string {
	if number, ok := cell.(float64); ok {
		if math.IsNaN(number) {
			return ""
		}
		return strconv.FormatFloat(number, 'g', -1, 64)
	}
	text := fmt.Sprint(cell)
	if strings.IndexAny(text, "=+-@\t\r") == 0 {
		if _, err := strconv.ParseFloat(text, 64); err != nil {
			return "'" + text
		}
	}
	return text
}

// Save writes the table to a file, whole or not at all.
func (t *Table) Save(path string) error { return folder.WriteFile(path, t.CSV) }

// Figure is a picture with the numbers that it shows.
type Figure struct {
	// Name is that of the files, without an ending.
	Name, Title string
	// Across is the number of plots in a row. It is at least 1.
	Across int
	Plots  []figure.Plot
	// Table is by default a list of all that the plots draw.
	Table *Table
}

// PNG writes the picture.
func (f Figure) PNG(w io.Writer) error { return figure.Panels(w, f.Title, f.Across, f.Plots...) }

// Save writes Name.csv and Name.png in a folder.
func (f Figure) Save(dir string) error {
	table := f.Table
	if table == nil {
		table = drawn(f.Plots)
	}
	if err := table.Save(filepath.Join(dir, f.Name+".csv")); err != nil {
		return err
	}
	return folder.WriteFile(filepath.Join(dir, f.Name+".png"), f.PNG)
}

// drawn lists the points of curves, and the cells of heat maps by their centres.
func drawn(plots []figure.Plot) *Table {
	table := New("panel", "curve", "x", "y", "error", "value")
	for panel, plot := range plots {
		for _, curve := range plot.Curves {
			for i, x := range curve.X {
				deviation := math.NaN()
				if curve.Err != nil {
					deviation = curve.Err[i]
				} else if curve.High != nil {
					deviation = (curve.High[i] - curve.Low[i]) / 2
				}
				table.Add(panel+1, curve.Label, x, curve.Y[i], deviation, "")
			}
		}
		if heat := plot.Heat; heat != nil {
			for y, row := range heat.Values {
				for x, value := range row {
					table.Add(panel+1, heat.Label, centre(heat.X, x, len(row)), centre(heat.Y, y, len(heat.Values)), "", value)
				}
			}
		}
	}
	return table
}

func centre(edges figure.Range, cell, cells int) float64 {
	if edges == (figure.Range{}) {
		edges.Max = float64(cells)
	}
	return edges.Min + (edges.Max-edges.Min)*(float64(cell)+0.5)/float64(cells)
}
