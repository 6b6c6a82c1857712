package model

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/lotka-sim/lotka/internal/core/usage"
)

// writtenReaction is a reaction whose rate may still be the name of a parameter.
type writtenReaction struct {
	Reaction
	parameter string
}

const reactionForms = `"A -> B @ rate" or "A + B -> C + D @ rate"`

func parseReaction(text string, states, parameters []string) (writtenReaction, error) {
	var reaction writtenReaction
	text = plainArrow(text)
	if strings.Count(text, "@") != 1 {
		return reaction, usage.Errorf("expected one @ before the rate, as in %s", reactionForms)
	}
	change, rateText, _ := strings.Cut(text, "@")
	if strings.Count(change, "->") != 1 || strings.Contains(change, "<") {
		return reaction, usage.Errorf("expected one arrow ->, as in %s", reactionForms)
	}
	before, after, _ := strings.Cut(change, "->")
	var err error
	if reaction.From, err = parseSide(before, states); err != nil {
		return reaction, err
	}
	if reaction.To, err = parseSide(after, states); err != nil {
		return reaction, err
	}
	if (reaction.From[1] == NoNeighbour) != (reaction.To[1] == NoNeighbour) {
		return reaction, usage.Errorf("expected as many sites after the arrow as before it (an empty site is a state too), as in %s", reactionForms)
	}
	reaction.Rate, reaction.parameter, err = parseRate(strings.TrimSpace(rateText), parameters)
	return reaction, err
}

// plainArrow undoes what word processors make of the arrow and its dash.
func plainArrow(text string) string {
	text = strings.NewReplacer("→", "->", "–>", "->", "—>", "->", "−>", "->", "‐>", "->", "‑>", "->", " -->", " ->").Replace(text)
	if strings.Contains(text, "->") {
		return text // The rarer arrows may be part of a state's name.
	}
	const wingdings = "\uf0e0" // Word's own arrow
	return strings.NewReplacer("⟶", "->", "➔", "->", "➝", "->", "🡪", "->", wingdings, "->").Replace(text)
}

func parseSide(text string, states []string) ([2]int, error) {
	side := [2]int{NoNeighbour, NoNeighbour}
	names := strings.SplitN(text, "+", len(side)+1)
	if len(names) > len(side) {
		return side, usage.Errorf("expected one or two sites on each side, as in %s", reactionForms)
	}
	for i, name := range names {
		if name = strings.TrimSpace(name); name == "" {
			return side, usage.Errorf("a state is missing: expected %s", reactionForms)
		}
		var err error
		if side[i], err = find("state", name, states); err != nil {
			return side, err
		}
	}
	return side, nil
}

func parseRate(text string, parameters []string) (value float64, parameter string, err error) {
	first, _ := utf8.DecodeRuneInString(text)
	if _, notNumber := strconv.ParseFloat(text, 64); notNumber == nil || !unicode.IsLetter(first) {
		value, err = rate("rate", "", 0).Parse(strings.NewReplacer("−", "-", "–", "-").Replace(text))
		return value, "", err
	}
	i, err := find("parameter", text, parameters)
	if err != nil {
		return 0, "", usage.Errorf("%w; a rate is one number, or one name from [parameters]", err)
	}
	return 0, parameters[i], nil
}
