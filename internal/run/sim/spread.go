package sim

import (
	"math"
	"strings"
)

// SpreadSettings are those that only lotka spread uses. Zero values ask for defaults.
type SpreadSettings struct {
	// Origin and Background name states, and Count a column.
	Origin, Background, Count string
	// Find asks for a threshold, if it names a parameter. Tolerance is the error to reach.
	Find      Bracket
	Tolerance float64
	// MaxSites limits a replica, and MaxEvents the whole search for a threshold.
	MaxSites, MaxEvents int
}

// Bracket is a range of a parameter.
type Bracket struct {
	Parameter string  `json:"parameter"`
	Low       float64 `json:"low"`
	High      float64 `json:"high"`
}

// LargestMaxSites keeps a site's place in a list within 29 bits.
const LargestMaxSites = 500_000_000

func spreadKeys() []Key {
	name := func(v value) (string, error) {
		text, err := v.nonEmpty()
		return strings.TrimSpace(text), err
	}
	return []Key{
		{"origin", SpreadKeys, "the `STATE` of the one site (default: the model's, or the only one that can spread)", false,
			func(s *Settings, v value) (err error) { s.Spread.Origin, err = name(v); return }},
		{"background", SpreadKeys, "the `STATE` of all other sites, which must be absorbing", false,
			func(s *Settings, v value) (err error) { s.Spread.Background, err = name(v); return }},
		{"count", SpreadKeys, "the `COLUMN` that is followed (default: the predators, or the origin's state)", false,
			func(s *Settings, v value) (err error) { s.Spread.Count, err = name(v); return }},
		{"find", SpreadKeys, "search for a parameter's threshold, as `name=low:high`", false, setFind},
		{"tolerance", SpreadKeys, "the error `X` that --find is to reach, in the parameter's units (default: 0.05% of the threshold)", false,
			func(s *Settings, v value) (err error) { s.Spread.Tolerance, err = v.positive(); return }},
		{"max-sites", SpreadKeys, "stop if a replica has more than `N` sites that differ from the background (default 4e6, and fewer that are active)", false,
			func(s *Settings, v value) (err error) { s.Spread.MaxSites, err = v.whole(1, LargestMaxSites); return }},
		{"max-events", SpreadKeys, "end --find with its best estimate after about `N` events (default 4e10)", false,
			func(s *Settings, v value) (err error) { s.Spread.MaxEvents, err = v.whole(1, 1e15); return }},
	}
}

func setFind(s *Settings, v value) error {
	const form = "write name=low:high, as in lambda=1.5:1.8"
	name, ends, _ := strings.Cut(v.text, "=")
	low, high, _ := strings.Cut(ends, ":")
	bracket := Bracket{strings.TrimSpace(name), value{text: low}.number(), value{text: high}.number()}
	switch {
	case bracket.Parameter == "" || strings.Count(ends, ":") != 1:
		return v.refuse(form)
	case math.IsNaN(bracket.Low + bracket.High):
		return v.refuseNumber(form)
	case bracket.Low >= bracket.High:
		return v.refuse("the first end must be below the second: " + form)
	}
	s.Spread.Find = bracket
	return nil
}
