package csvread

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"
)

// ErrEmpty says that a file holds nothing, not even a header.
var ErrEmpty = errors.New("it is empty")

const (
	// mostTitleLines may stand above the header.
	mostTitleLines = 100
	// absent is the place of a column that a line does not name.
	absent = -1
)

// header is a line that names some of the columns.
type header struct {
	line      int
	separator rune
	names     []string
	// places holds the cell of each column, among width cells.
	places []int
	width  int
	found  int
	// twice names a column that has two cells.
	twice string
	// rowNames marks rows that begin with one cell more than the header.
	rowNames bool
}

// findHeader takes the first line that names every column. Spaces are tried last, as a title may hold the names too.
func findHeader(top string, columns []Column) (header, error) {
	if strings.TrimSpace(top) == "" {
		return header{}, ErrEmpty
	}
	lines := strings.SplitN(top, "\n", mostTitleLines+2)
	lines = lines[:min(len(lines), mostTitleLines+1)]
	var best header
	for _, separator := range ",;\t| " {
		for i, line := range lines {
			// NumPy writes a header as a comment. A title need not be CSV.
			cells, _ := newCSV(strings.NewReader(strings.TrimPrefix(line, "# ")), separator).Read()
			if h := matchHeader(cells, columns); h.found > best.found {
				h.line, h.separator, h.names = i+1, separator, trimmed(cells)
				best = h
			}
		}
	}
	if best.found == 0 {
		first := slices.IndexFunc(lines, func(line string) bool { return strings.TrimSpace(line) != "" })
		return best, fmt.Errorf("it has no header %s: line %d is %.60q", names(columns), max(first, 0)+1, lines[max(first, 0)])
	}
	if missing := slices.Index(best.places, absent); missing >= 0 {
		line, cause := lines[best.line-1], ""
		if strings.ContainsRune(line, utf8.RuneError) {
			cause = ", which is not UTF-8"
		}
		return best, fmt.Errorf("it has no column %s: the header on line %d is %.80q%s", columns[missing].Name, best.line, line, cause)
	}
	if best.twice != "" {
		return best, fmt.Errorf("the header on line %d has two columns named %s", best.line, best.twice)
	}
	return best, nil
}

// matchHeader finds the columns among a line's cells. Letter case and a leading # matter only where they tell two apart.
func matchHeader(cells []string, columns []Column) header {
	h := header{places: slices.Repeat([]int{absent}, len(columns)), width: len(cells)}
	for _, same := range []func(cell, name string) bool{
		func(cell, name string) bool { return cell == name },
		func(cell, name string) bool { return strings.EqualFold(strings.TrimLeft(cell, "#"), name) },
	} {
		taken := slices.Clone(h.places)
		for i, column := range columns {
			for place := 0; place < len(cells) && taken[i] == absent; place++ {
				switch {
				case !same(strings.TrimSpace(cells[place]), column.Name) || slices.Contains(h.places, place):
				case h.places[i] == absent:
					h.places[i], h.found = place, h.found+1
				default:
					h.twice = column.Name
				}
			}
		}
	}
	return h
}

func names(columns []Column) string {
	var all []string
	for _, column := range columns {
		all = append(all, column.Name)
	}
	return strings.Join(all, ",")
}
