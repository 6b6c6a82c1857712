package stenciltest

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"strings"

	"github.com/lotka-sim/lotka/internal/core/landscape"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/scheme/stencil"
)

// World is a landscape, and settings that may go by kind or change in time, as users write them.
type World struct {
	Landscape, Edges string
	Set              map[string]string
}

// In returns the problem in a world. The numbers that this does not set stay as they are.
func (p Problem) In(w World) Problem {
	p.World = &w
	return p
}

// rules returns Rules or Own in the problem's world.
func (p Problem) rules() (model.FieldRules, error) {
	if p.World == nil && p.Own == nil {
		return p.Rules, nil
	}
	world, settings := cmp.Or(p.World, &World{}), map[string]string{}
	for name, value := range p.numbers() {
		settings[name] = fmt.Sprint(value)
	}
	maps.Copy(settings, world.Set)
	var source *model.Source
	var fields model.FieldSettings
	if p.Own == nil {
		settings["coupling"] = []string{"laplacian", "inclusive", "exclusive"}[p.Rules.Coupling]
	} else {
		source, fields = &model.Source{Name: "own", Equations: p.Own.Equations, Parameters: p.numbers()}, p.Own.FieldSettings
	}
	m, err := model.Build("hawick", source, settings)
	if err == nil {
		m, err = m.WithFieldSettings(fields)
	}
	if err != nil {
		return nil, err
	}
	edges, err := landscape.ParseEdges(world.Edges, len(p.Shape))
	if err != nil {
		return nil, err
	}
	if m, err = m.On(landscape.Spec{Shape: p.Shape, Edges: edges, Formula: world.Landscape}); err != nil {
		return nil, err
	}
	return m.Rules.(model.FieldRules), nil // That is the family of both.
}

func (p Problem) numbers() map[string]float64 {
	if p.Own != nil {
		return map[string]float64{"a": 0.8, "bb": 1.3, "diffusion": 0.3}
	}
	h := p.Rules
	if math.IsInf(h.Capacity, 1) {
		h.Capacity = 0
	}
	return map[string]float64{
		"growth": h.Growth, "predation": h.Predation, "conversion": h.Conversion, "death": h.Death, "capacity": h.Capacity,
		"diffusion_prey": h.Diffusion[0], "diffusion_predators": h.Diffusion[1],
	}
}

// Slab returns a rank's part of the problem. The ring may be nil.
func (p Problem) Slab(ring lattice.Ring) (stencil.Slab, error) {
	rules, err := p.rules()
	if err != nil {
		return stencil.Slab{}, err
	}
	return stencil.NewSlab(rules, p.Shape, p.Numerics, ring)
}

// Patchy returns the problem on sites of random kinds, a fifth of them outside, with some axes closed:
// x if the lowest bit is set, and so on. No two kinds have the same value of a rate.
func (p Problem) Patchy(kinds, closed int) Problem {
	// Even the smallest lattice keeps a site inside.
	w := World{Landscape: fmt.Sprintf("floor(%d*(1.25*random() - 0.25)) * (%s != 0)", kinds, "x + y + z"[:4*len(p.Shape)-3]), Set: map[string]string{}}
	for axis := range p.Shape {
		w.Edges += []string{"periodic ", "closed "}[closed>>axis&1]
	}
	for name, value := range p.numbers() {
		values := make([]float64, kinds)
		for kind := range values {
			values[kind] = value * (1 - float64(kind)/40)
		}
		w.Set[name] = model.StoredText(values)
	}
	return p.In(w)
}

// Fixed returns the problem with fixed edges in place of its closed ones.
func (p Problem) Fixed() Problem {
	w := *p.World
	w.Edges = strings.ReplaceAll(w.Edges, "closed", "fixed")
	return p.In(w)
}

// Forced returns the problem with every rate of kind 0 changing in time, by much within a step.
func (p Problem) Forced() Problem {
	w := World{Set: map[string]string{}}
	if p.World != nil {
		w.Landscape, w.Edges = p.World.Landscape, p.World.Edges
		maps.Copy(w.Set, p.World.Set)
	}
	for name, value := range p.numbers() {
		text := cmp.Or(w.Set[name], fmt.Sprint(value))
		first := strings.IndexAny(text+",", ",]")
		w.Set[name] = fmt.Sprintf("%s*(0.8 + 0.2*cos(%d*t))%s", text[:first], len(name), text[first:])
	}
	return p.In(w)
}

// Worlds returns what gives each problem in turn another world. Its cycles have no common factor
// with those of Each, or with one another.
func Worlds() func(Problem) Problem {
	turn := 0
	return func(p Problem) Problem {
		turn++
		// The vector kernels change their ways after 4 and 8 kinds.
		kinds := []int{0, 1, 2, 4, 5, 8, 9, 16, 1, 3, 13}[turn%11]
		if kinds > 0 {
			p = p.Patchy(kinds, 7-turn%13%8)
		}
		if kinds > 0 && turn%7 < 2 {
			p = p.Fixed()
		}
		if kinds == 0 || turn%5 < 2 {
			p = p.Forced()
		}
		return p
	}
}
