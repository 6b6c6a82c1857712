package formula

import (
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

type tokenKind uint8

const (
	endToken tokenKind = iota
	numberToken
	nameToken
	symbolToken
)

// token is the characters from first up to end. The text of a symbol is its plain spelling.
type token struct {
	kind       tokenKind
	text       string
	first, end int
}

// plain undoes what word processors and typeset papers make of a symbol.
func plain(r rune) rune {
	switch r {
	case '−', '–', '‐', '‑':
		return '-'
	case '×', '·', '⋅', '∗':
		return '*'
	case '÷', '∕':
		return '/'
	default:
		return r
	}
}

func isDigit(r rune) bool { return r >= '0' && r <= '9' }

func inName(r rune) bool {
	return unicode.In(r, unicode.Letter, unicode.Mark, unicode.Digit) || r == '_'
}

// scanner cuts a text into tokens.
type scanner struct {
	text  []rune
	names []string
}

func (s *scanner) at(i int) rune {
	if i >= len(s.text) {
		return -1
	}
	return plain(s.text[i])
}

func (s *scanner) skip(i int, test func(rune) bool) int {
	for test(s.at(i)) {
		i++
	}
	return i
}

func (s *scanner) token(kind tokenKind, first, end int) token {
	return token{kind, strings.Map(plain, string(s.text[first:end])), first, end}
}

// tokenFrom returns the first token from a character on.
func (s *scanner) tokenFrom(first int) token {
	first = s.skip(first, func(r rune) bool { return unicode.IsSpace(r) || r == '\u200b' || r == '\ufeff' })
	switch r := s.at(first); {
	case first == len(s.text):
		return s.token(endToken, first, first)
	case isDigit(r) || r == '.' && isDigit(s.at(first+1)):
		return s.token(numberToken, first, s.endOfNumber(first))
	case unicode.IsLetter(r):
		return s.token(nameToken, first, s.endOfName(first))
	}
	symbol := s.token(symbolToken, first, min(first+2, len(s.text)))
	if !slices.Contains([]string{"**", "<=", ">=", "==", "!="}, symbol.text) {
		symbol = s.token(symbolToken, first, first+1)
	}
	symbol.text = strings.NewReplacer("**", "^", "≤", "<=", "≥", ">=", "≠", "!=").Replace(symbol.text)
	return symbol
}

func (s *scanner) endOfNumber(first int) int {
	end := s.skip(first, isDigit)
	if s.at(end) == '.' {
		end = s.skip(end+1, isDigit)
	}
	if exponent := end + 1; unicode.ToLower(s.at(end)) == 'e' {
		if s.at(exponent) == '+' || s.at(exponent) == '-' {
			exponent++
		}
		if isDigit(s.at(exponent)) {
			end = s.skip(exponent, isDigit)
		}
	}
	return end
}

// endOfName takes in hyphens where that gives a declared name, such as death-rate. The longest wins.
func (s *scanner) endOfName(first int) int {
	end, longest := s.skip(first, inName), 0
	for _, name := range s.names {
		longest = max(longest, len(name))
	}
	// A character of the text may be a third of one in the name, where accents are written apart.
	for further := end; s.at(further) == '-' && further-first <= 3*longest; {
		further = s.skip(further+1, inName)
		if len(alike(s.token(nameToken, first, further).text, s.names)) > 0 {
			end = further
		}
	}
	return end
}

// SameName reports whether two names differ at most in letter case, and in whether an accent is a
// character of its own, as it is in text from macOS.
func SameName(a, b string) bool { return strings.EqualFold(norm.NFC.String(a), norm.NFC.String(b)) }

func alike(name string, names []string) []string {
	return slices.DeleteFunc(slices.Clone(names), func(other string) bool { return !SameName(name, other) })
}
