package formula

import (
	"slices"
	"strings"
)

// IsList reports whether a text is meant as a list of formulas, as [0.2, 0.6] is.
func IsList(text string) bool { return strings.HasPrefix(strings.TrimSpace(text), "[") }

// Item is a formula in a list, with the text that it was read from.
type Item struct {
	*Node
	Text string
}

// ParseList reads from 1 to most formulas, between square brackets and with commas between them.
func ParseList(text string, scope Scope, most int) (items []Item, err error) {
	p, err := newParser(text, scope, most*(MaxLength+2))
	if err != nil {
		return nil, err
	}
	var commas []token
	for p.close("["); len(items) == 0 || p.accept(",") && !p.sees("]"); {
		first := p.next
		tree := p.comparison()
		items = append(items, Item{tree, strings.TrimSpace(string(p.text[first.first:p.next.first]))})
		if p.sees(",") {
			commas = append(commas, p.next)
		}
		switch {
		case len(items) > most:
			p.failf(first, "the list has more than the limit of %d values", most)
		case p.next.first-first.first > MaxLength:
			p.failf(first, "the formula has more than the limit of %d characters", MaxLength)
		}
	}
	p.close("]")
	// In [1,2, 4] a comma without a space, between whole numbers and beside commas with one, is a decimal comma.
	spaced := slices.ContainsFunc(commas, func(comma token) bool { return p.at(comma.end) == ' ' })
	for i, comma := range commas {
		if spaced && i+1 < len(items) && p.isDecimalComma(comma) && items[i].IsDigits() && !strings.Contains(items[i+1].Text, ".") {
			p.failf(comma, decimalComma)
		}
	}
	return items, p.finish()
}

// IsDigits reports whether the item is written as a whole number, which may be one half of a number with a decimal comma.
func (i Item) IsDigits() bool {
	return !strings.ContainsFunc(i.Text, func(r rune) bool { return !isDigit(r) })
}

// Split cuts a text at each separator that stands outside all brackets.
func Split(text string, separator rune) (parts []string) {
	depth, first := 0, 0
	for i, r := range text {
		switch {
		case r == '(' || r == '[':
			depth++
		case r == ')' || r == ']':
			depth = max(depth-1, 0)
		case r == separator && depth == 0:
			parts, first = append(parts, text[first:i]), i+len(string(r))
		}
	}
	return append(parts, text[first:])
}
