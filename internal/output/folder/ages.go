package folder

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math"

	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/output/csvread"
)

// AgesFile is the table of the prey's ages.
const AgesFile = "ages.csv"

// Ages holds the numbers of prey at the ages 0, 1, 2 and so on.
type Ages struct {
	Eaten, Alive []float64
	// Notes says what a user should know about the file.
	Notes []string
}

// LoadAges reads ages.csv as LoadSeries reads the series. A missing file gives fs.ErrNotExist.
func (d Dir) LoadAges(ctx context.Context, record *Record) (*Ages, error) {
	path := d.Path(AgesFile)
	columns := []csvread.Column{{Name: "age", Thousands: true}, {Name: "eaten", Thousands: true}, {Name: "alive", Thousands: true}}
	table, err := readNumbers(ctx, path, columns, func(float64) bool { return false })
	if errors.Is(err, errNoRows) { // As after a run without prey.
		table, err = &numbers{names: []string{"age", "eaten", "alive"}, columns: make([][]float64, len(columns))}, nil
	}
	if err == nil {
		err = checkAges(table)
	}
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case errors.Is(err, fs.ErrNotExist):
		return nil, fmt.Errorf("%s: %w", path, err)
	case err != nil:
		return nil, usage.Errorf("%s: %w; mend that, or remove the file, which 'lotka resume' writes again", path, err)
	}
	ages := &Ages{Eaten: table.columns[1], Alive: table.columns[2]}
	if len(table.lines) == 0 {
		ages.Notes = append(ages.Notes, path+" has no rows")
	}
	if len(table.skipped) > 0 {
		ages.Notes = append(ages.Notes, fmt.Sprintf("%s has no age on %s: left out", path, lineList(table.skipped)))
	}
	if mark, marked := record.Checksums[AgesFile]; marked {
		if rows, same := table.rowsBefore(mark); !same || rows < len(table.lines) {
			ages.Notes = append(ages.Notes, fmt.Sprintf("warning: %s holds other rows or numbers than the run wrote, by their checksum; the lifetimes are those of the edited table", path))
		}
	}
	return ages, nil
}

func checkAges(table *numbers) error {
	for row, line := range table.lines {
		if age := table.columns[0][row]; age != float64(row) {
			if len(table.skipped) > 0 && table.skipped[0] < line {
				return fmt.Errorf("line %d has no age, and age %d has no row", table.skipped[0], row)
			}
			return fmt.Errorf("line %d has age %.10g where %d is due: every age from 0 needs its row", line, age, row)
		}
		for i, column := range table.columns {
			if count := column[row]; count < 0 || count != math.Trunc(count) {
				return fmt.Errorf("line %d has %s = %.10g, which is no number of prey", line, table.names[i], count)
			}
		}
	}
	return nil
}
