package theory

import (
	"context"
	"fmt"
	"slices"

	"github.com/lotka-sim/lotka/internal/core/formula"
	"github.com/lotka-sim/lotka/internal/core/landscape"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/output/tables"
	"github.com/lotka-sim/lotka/internal/run/sim"
)

// readWorld reads a map, which sets the dimension as in a run, and says what the theory leaves out.
func readWorld(settings sim.Settings) (_ sim.Settings, notes []string, err error) {
	if sim.NamesMap(settings.Landscape, "", settings.Model) {
		if settings, err = settings.WithMap(); err != nil {
			notes = append(notes, fmt.Sprintf("warning: landscape %s is not used: %v", settings.Landscape, err))
			settings.Landscape, settings.Map = "", nil
		}
	} else if settings.Landscape != "" {
		if _, err := sim.ParseLandscape(settings.Landscape, settings.Model); err != nil {
			return settings, nil, err
		}
	}
	if settings.Landscape != "" {
		notes = append(notes, "warning: the landscape is left out, with its walls and the shapes of its kinds: the theory is of a uniform lattice")
	}
	edges, _ := landscape.EdgeWords(settings.Edges) // The key has checked its words.
	isOwn := settings.Model.HasOwnFields()
	switch {
	case slices.Contains(edges, landscape.Fixed):
		notes = append(notes, "warning: the fixed edges are left out: in a run they keep their starting values, and so disturb any other uniform state")
	case settings.HasClosedEdge() && !isOwn: // A uniform field has no flux for a wall to stop.
		notes = append(notes, "warning: the closed edges are left out: the theory is of a lattice without walls")
	}
	return settings, notes, nil
}

func refuseForcing(chosen *model.Model) error {
	world := model.WorldOf(chosen.Rules)
	if !world.Forced() {
		return nil
	}
	const rule = "changes in time, but fixed points need constant rates"
	for _, parameter := range chosen.Parameters {
		if world.Varied(parameter.Name).Forced() {
			return usage.Errorf("%s %s: give it a number with --set, as it is %v at t = 0", parameter.Name, rule, chosen.Values[parameter.Name])
		}
	}
	return usage.Errorf("the rate of a reaction %s: make it a parameter, and give that a number with --set", rule)
}

// refuseTimeAndPlace is for a user's own equations, which may hold t, x, y and z without any parameter.
func refuseTimeAndPlace(rules model.Rules) error {
	own, _ := rules.(model.Equations)
	for field, slope := range own.Slopes {
		for _, variable := range []formula.Op{formula.Time, formula.X, formula.Y, formula.Z} {
			if !slope.Uses(variable) {
				continue
			}
			rule := "a uniform state needs the same equations on every site"
			if variable == formula.Time {
				rule = "fixed points need constant rates"
			}
			return usage.Errorf("the equation of %s depends on %v, but %s: put a parameter in the place of %[2]v, and give that a number with --set", own.Names[field], variable, rule)
		}
	}
	return nil
}

// solveEachKind gives the theory of each kind as if it filled the lattice.
func (r Request) solveEachKind() (*Result, error) {
	whole, world := r.Model, model.WorldOf(r.Model.Rules)
	all := &Result{Warnings: []string{"each kind has the theory of a lattice that it fills alone: what passes between kinds is left out"}}
	for r.kind = range world.Listed() {
		numbers := map[string]string{}
		for _, p := range whole.Parameters {
			numbers[p.Name] = p.Format(world.Varied(p.Name).Or(whole.Values[p.Name], model.Instant(r.kind, 0)))
		}
		var one *Result
		var err error
		if r.Model, err = whole.With(numbers); err == nil {
			one, err = r.solveUniform()
		}
		if err != nil {
			return nil, fmt.Errorf("kind %d: %w", r.kind, err)
		}
		all.addKind(r.kind, one)
	}
	all.Figures = func(context.Context) ([]tables.Figure, error) {
		all.Warnings = append(all.Warnings, "orbits and diagrams are left out, as each kind has its own: --set the values of one kind to draw them")
		return nil, nil
	}
	return all, nil
}

func (r *Result) addKind(kind int, one *Result) {
	r.Equations = append(r.Equations, fmt.Sprintf("kind %d:", kind))
	for _, line := range one.Equations {
		r.Equations = append(r.Equations, "  "+line)
	}
	for _, warning := range one.Warnings {
		r.Warnings = append(r.Warnings, fmt.Sprintf("kind %d: %s", kind, warning))
	}
	r.FixedPoints, r.Instabilities = withKind(r.FixedPoints, kind, one.FixedPoints), withKind(r.Instabilities, kind, one.Instabilities)
}

// withKind appends the rows of one kind to those of all. Either table may be nil.
func withKind(all *tables.Table, kind int, one *tables.Table) *tables.Table {
	if one == nil {
		return all
	}
	if all == nil {
		all = tables.New(one.Columns...)
	}
	for _, row := range one.Rows {
		row[0] = fmt.Sprintf("%v on kind %d", row[0], kind)
		all.Add(row...)
	}
	return all
}
