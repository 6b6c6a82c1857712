package csvread

import (
	"errors"
	"regexp"
	"strconv"
	"strings"
)

var (
	// thousands matches a number in groups of three digits. It captures the first separator.
	thousands = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([.,'’ \x{a0}\x{202f}])\d{3}(?:[.,'’ \x{a0}\x{202f}]\d{3})*(?:[.,]\d*)?$`)

	errNoNumber  = errors.New("is not a number")
	errThousands = errors.New("has separators between thousands, as when a spreadsheet takes a decimal mark for one")
)

// numberFormat learns a file's decimal mark from its numbers, to tell what 1,000 and 1.000 are.
type numberFormat struct {
	commaSeparates bool
	// decimal is the mark of the last number that left no doubt, or "".
	decimal string
}

// beginsAsNumber tells a number, even a misspelt one, from a label.
func beginsAsNumber(cell string) bool {
	cell = strings.TrimLeft(cell, "+-−.,")
	return cell != "" && cell[0] >= '0' && cell[0] <= '9'
}

// parse reads a number with either decimal mark, or a percentage.
func (f *numberFormat) parse(cell string, mayGroup bool) (float64, error) {
	cell, percent := strings.CutSuffix(cell, "%")
	cell, err := f.withPoint(strings.ReplaceAll(strings.TrimSpace(cell), "−", "-"), mayGroup)
	if err != nil {
		return 0, err
	}
	scale := 1.0
	if percent && strings.ContainsAny(cell, "eE") {
		scale = 100
	} else if percent {
		cell += "e-2" // A division would round a second time.
	}
	value, err := strconv.ParseFloat(cell, 64)
	if err != nil {
		return 0, errNoNumber
	}
	return value / scale, nil
}

// withPoint spells a number with a decimal point, and nothing between thousands.
func (f *numberFormat) withPoint(cell string, mayGroup bool) (string, error) {
	mark := strings.IndexAny(cell, ".,'’ \u00a0\u202f")
	if mark < 0 {
		return cell, nil
	}
	// The test on the digits spares the pattern nearly every cell.
	if len(cell) < mark+4 || cell[0] == '0' || !thousands.MatchString(cell) {
		f.decimal = cell[mark : mark+1]
		return strings.Replace(cell, ",", ".", 1), nil
	}
	separator := thousands.FindStringSubmatch(cell)[1]
	if len(cell) == mark+4 && f.marksDecimals(separator, mayGroup) {
		return strings.Replace(cell, ",", ".", 1), nil
	}
	if last := strings.LastIndexAny(cell, ".,"); !mayGroup && (last < 0 || cell[last:last+1] == separator) {
		return "", errThousands
	}
	return strings.Replace(strings.ReplaceAll(cell, separator, ""), ",", ".", 1), nil
}

// marksDecimals judges the one separator in a number such as 1,250.
func (f *numberFormat) marksDecimals(separator string, mayGroup bool) bool {
	switch {
	case separator != "." && separator != ",":
		return false
	case !mayGroup:
		return separator == "." || f.decimal == "," || !f.commaSeparates
	default:
		return separator == f.decimal
	}
}
