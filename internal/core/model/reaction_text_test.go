package model

import (
	"fmt"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/usage"
)

// FuzzReaction checks that a text is refused, or means what its plain spelling does.
func FuzzReaction(f *testing.F) {
	for _, text := range []string{"A + b -> b + A @ k", "a→B@1e-3", "A -> b @ -1", "A + -> @", "A <-> b @ 0,5", "A + A + A -> b @ inf"} {
		f.Add("b", text)
	}
	f.Add("x-", "x--> A @ 2")
	f.Add("=cmd()", "A -> A @ 1")
	f.Fuzz(func(t *testing.T, state, text string) {
		source := Source{Name: "m", States: []string{"A", state}, Reactions: []string{text}, Parameters: map[string]float64{"k": 2}}
		got, err := onlyReaction(source)
		if err != nil {
			if !usage.Is(err) {
				t.Errorf("not a refusal: %v", err)
			}
			return
		}
		side := func(states [2]int) string {
			if states[1] == NoNeighbour {
				return source.States[states[0]]
			}
			return source.States[states[0]] + " + " + source.States[states[1]]
		}
		source.Reactions = []string{fmt.Sprintf("%s -> %s @ %v", side(got.From), side(got.To), got.Rate)}
		if again, err := onlyReaction(source); err != nil || again != got || !(got.Rate >= 0 && got.Rate <= MaxRate) {
			t.Errorf("%+v, written as %q, gives %+v, %v", got, source.Reactions[0], again, err)
		}
	})
}

func onlyReaction(source Source) (Reaction, error) {
	definition, err := source.Define()
	if err != nil {
		return Reaction{}, err
	}
	chosen, err := definition.With(nil)
	if err != nil {
		return Reaction{}, err
	}
	return chosen.Rules.(Reactions).List[0], nil
}
