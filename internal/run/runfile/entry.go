package runfile

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/lotka-sim/lotka/internal/core/formula"
)

// mostValues is far more than the longest model needs. It bounds the work on a file that is none.
const mostValues = 4096

// entry is one key of a file, whichever of TOML's ways it was written in.
type entry struct {
	// section is the table that holds the key, in lower case, or "" at the top.
	section, key string
	line         int
	// values has one element unless list is set.
	values []scalar
	list   bool
}

// scalar is a value as the text that a flag would give.
type scalar struct {
	text string
	line int
	// tight marks an item of a list that follows its comma without a space.
	tight bool
}

// lineError is a mistake on one line.
type lineError struct {
	line int
	error
}

func (e lineError) Unwrap() error { return e.error }

func onLine(line int, err error) error {
	if err == nil {
		return nil
	}
	return lineError{line, err}
}

func (e entry) errorf(format string, args ...any) error {
	return onLine(e.line, fmt.Errorf(format, args...))
}

// single returns the text of an entry that may not be a list.
func (e entry) single() (string, error) {
	if e.list {
		return "", e.errorf("%.40s: expected one value, not a list; 'lotka sweep --vary' runs several", e.key)
	}
	return e.values[0].text, nil
}

// value returns the text of a parameter's value. A list has one for each kind.
func (e entry) value() (string, error) {
	if !e.list {
		if text := oneLine(e.values[0].text); text != "" {
			return text, nil
		}
		return "", e.errorf("%.40s: the value is missing; give one, or leave the line out", e.key)
	}
	var list strings.Builder
	for i, item := range e.values {
		// Such a text would pass for several items, or close the list.
		if len(formula.Split(item.text, ',')) > 1 || strings.ContainsAny(item.text, "[]") || strings.TrimSpace(item.text) == "" {
			return "", onLine(item.line, fmt.Errorf("%.40s: %.40q is not one value; write a decimal point, and a list as in [0.2, 0.6]", e.key, item.text))
		}
		if i > 0 { // The spacing can tell a decimal comma.
			list.WriteString(map[bool]string{true: ",", false: ", "}[item.tight])
		}
		list.WriteString(oneLine(item.text))
	}
	return "[" + list.String() + "]", nil
}

// scanner lists a file's entries. It uses the library's parser, since its decoder gives no lines
// for values, and no integers above 2^63 for seeds.
type scanner struct {
	parser   unstable.Parser
	lineEnds []int
	entries  []entry
	values   int
}

func scan(text string) ([]entry, error) {
	// Editors show these as line ends, so a comment must not run on over them and swallow a key.
	text = strings.NewReplacer("\u2028", "\n", "\u2029", "\n", "\v", "\n", "\f", "\n").Replace(text)
	var s scanner
	for offset, b := range []byte(text) {
		if b == '\n' {
			s.lineEnds = append(s.lineEnds, offset)
		}
	}
	data := []byte(text)
	s.parser.Reset(data)
	var table []string
	for s.parser.NextExpression() {
		var err error
		if node := s.parser.Expression(); node.Kind == unstable.KeyValue {
			err = s.add(table, node)
		} else {
			table, _, err = s.path(nil, node)
		}
		if err != nil {
			return nil, err
		}
	}
	var syntax *unstable.ParserError
	if !errors.As(s.parser.Error(), &syntax) {
		return s.entries, s.parser.Error()
	}
	// The highlight is a piece of data, or empty at its end.
	line := s.lineAt(min(cap(data)-cap(syntax.Highlight), len(strings.TrimRight(text, "\n"))))
	return nil, onLine(line, explain(strings.Split(text, "\n")[line-1], syntax.Message))
}

func (s *scanner) lineAt(offset int) int {
	before, _ := slices.BinarySearch(s.lineEnds, offset)
	return before + 1
}

// path appends the parts of a node's key to those of its table.
func (s *scanner) path(table []string, node *unstable.Node) (path []string, line int, err error) {
	path = slices.Clone(table)
	for parts := node.Key(); parts.Next(); {
		path, line = append(path, string(parts.Node().Data)), s.lineAt(int(parts.Node().Raw.Offset))
	}
	switch name := strings.Join(path, "."); {
	case node.Kind == unstable.ArrayTable:
		err = fmt.Errorf("[[%.40s]]: expected a section in single brackets, and reactions as a list of texts under [model]", name)
	case len(path) > 2 && strings.EqualFold(path[1], "start"):
		err = slipped(path[1], path[0])
	case len(path) > 2:
		err = fmt.Errorf("%.60s: expected a plain key, in a section with a plain name", name)
	case strings.ContainsRune(name, unicode.ReplacementChar):
		err = errEncoding
	}
	return path, line, onLine(line, err)
}

func (s *scanner) add(table []string, pair *unstable.Node) error {
	path, line, err := s.path(table, pair)
	if err != nil {
		return err
	}
	value := pair.Value()
	e := entry{key: path[len(path)-1], line: line, list: value.Kind == unstable.Array}
	if len(path) > 1 {
		e.section = strings.ToLower(path[0])
	}
	if value.Kind != unstable.Array && value.Kind != unstable.InlineTable {
		err = s.addValue(&e, value)
	}
	for children := value.Children(); err == nil && children.Next(); {
		if e.list {
			err = s.addValue(&e, children.Node())
		} else {
			err = s.add(path, children.Node())
		}
	}
	if value.Kind != unstable.InlineTable {
		s.entries = append(s.entries, e)
	}
	if s.values++; err == nil && s.values > mostValues {
		return e.errorf("the file has more than the limit of %d keys and values", mostValues)
	}
	return err
}

func (s *scanner) addValue(e *entry, node *unstable.Node) (err error) {
	value := scalar{string(node.Data), max(e.line, s.lineAt(int(node.Raw.Offset))), node.Raw.Offset > 0 && s.parser.Data()[node.Raw.Offset-1] == ','}
	switch node.Kind {
	case unstable.Array, unstable.InlineTable:
		err = fmt.Errorf("%.40s: expected a list of texts or numbers, with no brackets inside it", e.key)
	case unstable.Integer, unstable.Float:
		value.text = strings.TrimPrefix(strings.ReplaceAll(value.text, "_", ""), "+")
		if whole, err := strconv.ParseUint(value.text, 0, 64); err == nil {
			value.text = strconv.FormatUint(whole, 10)
		}
	case unstable.String:
		if strings.ContainsRune(value.text, unicode.ReplacementChar) {
			err = errEncoding
		}
	}
	e.values = append(e.values, value)
	s.values++
	return onLine(value.line, err)
}
