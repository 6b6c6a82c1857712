package lattice

import "io"

// Engine holds one lattice and moves it through time in whole steps. Its methods are called from
// one goroutine at a time.
//
// A run's course depends on the state, the seed and the step number alone: not on how Advance is
// called, and not on threads, instruction set, device or ranks.
//
// The engine of an ensemble holds many lattices, and its rows have the columns of one replica after another.
//
// To set a state, Write the whole array in rising order and then call Begin. That may be done
// again at any time, so that many runs need only one engine. Values that are left out are undefined.
type Engine interface {
	Source
	Sink

	// Begin declares the written array to be the state at the given step of the run with this seed.
	Begin(seed uint64, step int64) error

	// Measure fills row with the model's columns for the present state.
	Measure(row []float64) error

	// Advance takes steps steps for each of rows, and then fills that row as Measure would. A nil
	// row is not measured. It returns when the work is done, with the number of rows filled, which
	// falls short only with an error. Callers keep calls short enough to notice a cancellation.
	Advance(steps int64, rows [][]float64) (filled int, err error)

	// Updates counts the attempts, particle moves or site steps since Begin.
	Updates() float64

	// Close frees the lattice.
	Close() error
}

// HiddenState is implemented by engines whose state is more than their array, such as the
// energies of predators. The bytes do not depend on memory layout, and cpu and gpu write the same.
type HiddenState interface {
	// SaveHidden writes what the array leaves out.
	SaveHidden(w io.Writer) error
	// LoadHidden follows Begin, and replaces the defaults that Begin chose.
	LoadHidden(r io.Reader) error
}

// Freezer is implemented by engines whose lattice lies on a device, which could take many steps while
// the host reads it.
type Freezer interface {
	// FrozenBytes returns the size of the state as the engine packs it.
	FrozenBytes() int
	// Freeze copies the packed state to room, which has that size and is aligned for any number. The
	// result gives what Read would give now, and may be read by another goroutine while the engine goes on.
	Freeze(room []byte) (Source, error)
}

// Warner is implemented by engines that can go on although their results may be wrong.
type Warner interface {
	// Warning names the first such cause since Begin, or is empty.
	Warning() string
}

// WarningOf is Warner.Warning for any engine.
func WarningOf(engine Engine) string {
	if warner, ok := engine.(Warner); ok {
		return warner.Warning()
	}
	return ""
}

// Reporter is implemented by engines that gather tables beside the series, such as prey ages.
type Reporter interface {
	Tables() []Table
}

// Table is a named table of numbers. A run stores it as Name.csv. In those of a Reporter the first column numbers
// the rows, and the others are counts.
type Table struct {
	Name    string
	Columns []string
	Rows    [][]float64
}

// Add adds another replica's counts to those of a Reporter's table.
func (t *Table) Add(other Table) {
	for i, row := range other.Rows {
		if i == len(t.Rows) {
			t.Rows = append(t.Rows, row)
			continue
		}
		for column := 1; column < len(row); column++ {
			t.Rows[i][column] += row[column]
		}
	}
}
