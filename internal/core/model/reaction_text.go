package model

import (
	"strings"

	"github.com/lotka-sim/lotka/internal/core/formula"
	"github.com/lotka-sim/lotka/internal/core/usage"
)

// writtenReaction is a reaction whose rate is still a formula.
type writtenReaction struct {
	Reaction
	text string
	rate written
}

const reactionForms = `"A -> B @ rate" or "A + B -> C + D @ rate"`

func parseReaction(text string, states, parameters []string) (writtenReaction, error) {
	reaction := writtenReaction{text: text}
	if strings.Count(text, "@") != 1 {
		return reaction, usage.Errorf("expected one @ before the rate, as in %s", reactionForms)
	}
	change, rateText, _ := strings.Cut(text, "@")
	if change = plainArrow(change); strings.Count(change, "->") != 1 || strings.Contains(change, "<") {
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
	reaction.rate, err = parseRate(strings.TrimSpace(rateText), parameters)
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

// parseRate takes a rate that is one declared name, in any letter case, for that parameter: even t beside a T.
func parseRate(text string, parameters []string) (written, error) {
	if i, err := find("parameter", text, parameters); err == nil {
		text = parameters[i]
		tree, err := formula.Parse(text, formula.Scope{Parameters: parameters})
		return written{items: []formula.Item{{Node: tree, Text: text}}}, err
	}
	return rate("rate", "", 0).readAlone(text, parameters)
}
