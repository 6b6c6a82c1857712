package sweep

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// pointNotes collects what was chosen or rounded at each point.
type pointNotes struct {
	// texts is in the order of their first points.
	texts  []string
	points map[string][]*point
}

func (n *pointNotes) add(text string, p *point) {
	if n.points == nil {
		n.points = map[string][]*point{}
	}
	if n.points[text] == nil {
		n.texts = append(n.texts, text)
	}
	n.points[text] = append(n.points[text], p)
}

var anyNumber = regexp.MustCompile(`[0-9][0-9.]*(e[-+][0-9]+)?`)

// lines gives each note with its points, unless it holds for all. Of notes that differ only in their
// numbers it gives the first few, and then the points of the rest.
func (n *pointNotes) lines(axes []Axis, all int) (lines []string) {
	const mostAlike = 4
	var kinds []string
	alike := map[string][]string{}
	for _, text := range n.texts {
		kind := anyNumber.ReplaceAllString(text, "")
		if alike[kind] == nil {
			kinds = append(kinds, kind)
		}
		alike[kind] = append(alike[kind], text)
	}
	for _, kind := range kinds {
		var rest []*point
		for i, text := range alike[kind] {
			switch points := n.points[text]; {
			case len(points) == all:
				lines = append(lines, text)
			case i < mostAlike:
				lines = append(lines, fmt.Sprintf("%s (at %s)", text, namePoints(points, axes, all)))
			default:
				rest = append(rest, points...)
			}
		}
		if rest != nil {
			lines[len(lines)-1] += fmt.Sprintf("; likewise, with other numbers, at %s", namePoints(rest, axes, all))
		}
	}
	return lines
}

// namePoints names some of all points: by the values that single them out, or else by the first few.
func namePoints(points []*point, axes []Axis, all int) string {
	var shared []string
	for i, axis := range axes {
		if !slices.ContainsFunc(points, func(p *point) bool { return p.indices[i] != points[0].indices[i] }) {
			shared, all = append(shared, axis.Name+"="+points[0].values[i]), all/len(axis.Values)
		}
	}
	if len(points) == all && shared != nil {
		return strings.Join(shared, ",")
	}
	const mostNamed = 4
	var names []string
	for _, p := range points[:min(len(points), mostNamed)] {
		names = append(names, p.name)
	}
	if len(points) > mostNamed {
		names = append(names, fmt.Sprintf("%d more", len(points)-mostNamed))
	}
	return strings.Join(names, " and ")
}
