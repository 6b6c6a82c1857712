// Package usage marks the errors that are the user's to mend, as opposed to failures of a run.
package usage

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
)

type badInput struct{ error }

func (e badInput) Unwrap() error { return e.error }

// Errorf reports bad input. The message names the value, the rule it broke and the way out, on one line.
func Errorf(format string, args ...any) error {
	return badInput{fmt.Errorf(format, args...)}
}

// Is reports whether err, or an error that it wraps, came from Errorf.
func Is(err error) bool {
	return errors.As(err, new(badInput))
}

// Unknown reports a name that is not among the known ones, and suggests the nearest.
func Unknown(kind, name string, known []string) error {
	const longestShown = 60
	if len(known) == 0 {
		return Errorf("unknown %s %.*q: there are none", kind, longestShown, name)
	}
	choices := strings.Join(known, ", ")
	if len(name) <= longestShown {
		if near := Nearest(name, known); near != "" {
			return Errorf("unknown %s %q: did you mean %q? Choose from %s", kind, name, near, choices)
		}
	}
	return Errorf("unknown %s %.*q: choose from %s", kind, longestShown, name, choices)
}

// Nearest returns the known name that a mistyped one may stand for, or "".
func Nearest(name string, known []string) string {
	length := utf8.RuneCountInString(name)
	best, limit := "", min(length/3+2, length) // A name that shares nothing is no suggestion.
	for _, candidate := range known {
		if d := levenshtein.ComputeDistance(strings.ToLower(name), strings.ToLower(candidate)); d < limit {
			best, limit = candidate, d
		}
	}
	return best
}

var plainWord = regexp.MustCompile(`^[\w=+./-]+$`)

// ShellWord quotes a word where a command that the user is to paste needs that.
func ShellWord(word string) string {
	if plainWord.MatchString(word) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}

// OneLine joins the lines of a message, and keeps control characters in users' text from the terminal.
func OneLine(message string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, strings.ReplaceAll(strings.TrimSpace(message), "\n", "; "))
}
