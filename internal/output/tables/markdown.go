package tables

import (
	"fmt"
	"strings"
)

// Markdown returns the lines of a table whose first row is its header, padded so that it reads as
// well on a terminal. It aligns the first textColumns to the left and the rest to the right.
func Markdown(cells [][]string, textColumns int) []string {
	lines := make([]string, len(cells)+1)
	for column := range cells[0] {
		width := 0
		for _, row := range cells {
			width = max(width, len(row[column]))
		}
		rule := strings.Repeat("-", width+1) + ":"
		if column < textColumns {
			rule, width = strings.Repeat("-", width+2), -width
		}
		lines[0] += fmt.Sprintf("| %*s ", width, cells[0][column])
		lines[1] += "|" + rule
		for i, row := range cells[1:] {
			lines[i+2] += fmt.Sprintf("| %*s ", width, row[column])
		}
	}
	for i := range lines {
		lines[i] += "|"
	}
	return lines
}
