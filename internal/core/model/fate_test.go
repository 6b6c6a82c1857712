package model_test

import (
	"slices"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/model"
)

const (
	changing  = model.Changing
	constant  = model.Constant
	extinct   = model.Extinct
	exploding = model.Exploding
)

func TestFatesOfBuiltInModels(t *testing.T) {
	type set = map[string]string
	for _, c := range []struct {
		name string
		set  set
		row  []float64
		want []model.Fate
	}{
		{"lipowski", nil, []float64{0.5, 0}, []model.Fate{changing, extinct}},
		{"lipowski", nil, []float64{1, 0}, []model.Fate{constant, extinct}},
		{"lipowski", nil, []float64{0, 0.2}, []model.Fate{extinct, changing}},
		{"lipowski", set{"r": "0"}, []float64{0.5, 0}, []model.Fate{constant, extinct}},
		{"lipowski", set{"r": "1"}, []float64{1, 0.5}, []model.Fate{constant, constant}},
		{"contact", nil, []float64{1}, []model.Fate{changing}},
		{"contact", nil, []float64{0}, []model.Fate{extinct}},
		{"antal-droz", nil, []float64{0.5, 0}, []model.Fate{changing, extinct}},
		{"antal-droz", nil, []float64{1, 0}, []model.Fate{constant, extinct}},
		{"antal-droz", nil, []float64{1, 1}, []model.Fate{changing, changing}},
		{"satulovsky-tome", nil, []float64{0, 0.1}, []model.Fate{extinct, changing}},
		{"washenberger", nil, []float64{1, 0}, []model.Fate{exploding, extinct}},
		{"washenberger", set{"sigma": "0"}, []float64{3, 0}, []model.Fate{constant, extinct}},
		{"gerami", nil, []float64{0, 0.1, 0}, []model.Fate{changing, changing, changing}},
		{"gerami", nil, []float64{1, 0, 0}, []model.Fate{constant, extinct, constant}},
		{"hawick", nil, []float64{1e-37, 0}, []model.Fate{changing, extinct}},
	} {
		built, err := model.New(c.name, c.set)
		if err != nil {
			t.Fatal(err)
		}
		if got := built.Rules.Fates(c.row); !slices.Equal(got, c.want) {
			t.Errorf("%s %v at %v: got %v, want %v", c.name, c.set, c.row, got, c.want)
		}
	}
}

func TestAPopulationDiesOutWhenNoReactionCanBringItBack(t *testing.T) {
	for name, c := range map[string]struct {
		reactions []string
		row       []float64
		want      []model.Fate
	}{
		"born from nothing":   {[]string{"empty -> A @ 1", "A -> empty @ 1"}, []float64{1, 0, 0}, []model.Fate{changing, changing, extinct}},
		"by way of another":   {[]string{"A + empty -> A + B @ 1", "empty -> A @ 1"}, []float64{1, 0, 0}, []model.Fate{changing, changing, changing}},
		"each from the other": {[]string{"A -> B @ 1", "B -> A @ 1"}, []float64{1, 0, 0}, []model.Fate{constant, extinct, extinct}},
		"one of them is left": {[]string{"A -> B @ 1", "B -> A @ 1"}, []float64{0.5, 0, 0.5}, []model.Fate{constant, changing, changing}},
		"at a rate of zero":   {[]string{"empty -> A @ 0", "B -> empty @ 1"}, []float64{0.5, 0, 0.5}, []model.Fate{changing, extinct, changing}},
		"without a catalyst":  {[]string{"empty + B -> A + B @ 1", "A -> empty @ 1"}, []float64{1, 0, 0}, []model.Fate{constant, extinct, extinct}},
		"hops conserve":       {[]string{"A + empty -> empty + A @ 1", "A + B -> B + A @ 1"}, []float64{0.2, 0.3, 0.5}, []model.Fate{constant, constant, constant}},
		"a full lattice":      {[]string{"A + empty -> A + A @ 1", "A -> B @ 1", "B -> A @ 1"}, []float64{0, 1, 0}, []model.Fate{constant, changing, changing}},
	} {
		definition, err := model.Source{Name: name, States: []string{"empty", "A", "B"}, Reactions: c.reactions}.Define()
		if err != nil {
			t.Fatal(err)
		}
		built, err := definition.With(nil)
		if err != nil {
			t.Fatal(err)
		}
		if got := built.Rules.Fates(c.row); !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}
