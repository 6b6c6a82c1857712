package theory

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/lotka-sim/lotka/internal/core/formula"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/output/tables"
	"github.com/lotka-sim/lotka/internal/study/theory/dispersion"
	"github.com/lotka-sim/lotka/internal/study/theory/kinetics"
)

// solveEquations is for a user's own. Their orbit has so many rows after the first.
func (r Request) solveEquations(own model.Equations, rows int) (*Result, error) {
	for _, name := range own.Names {
		if slices.Contains(slices.Concat([]string{"theory"}, pointColumns(), bandColumns()), name) {
			return nil, usage.Errorf("field %s: the tables of meanfield have another column of that name; rename the field", name)
		}
	}
	start, err := r.start()
	if err != nil {
		return nil, err
	}
	system := kinetics.New(own)
	points := system.FixedPoints(start)
	result := r.newResult()
	result.Equations, result.Warnings = equationLines(r.Model), searchWarnings(points)
	var states []uniformState
	for _, point := range points.List {
		result.FixedPoints.Add(fixedRow(Theory{Name: meanField, Columns: slices.Clone[[]float64]}, point)...)
		jacobian, diffusion := system.Linearised(point.State)
		states = append(states, newUniformState(point.State, dispersion.Relation{Jacobian: jacobian, Diffusion: diffusion, Uniform: point.Eigenvalues}))
	}
	result.Figures = func(ctx context.Context) ([]tables.Figure, error) {
		columns, warnings, err := system.Orbit(ctx, start, r.Sample, rows)
		if err != nil {
			return nil, err
		}
		if names := own.Unstarted(r.Start); r.measured == nil && len(names) > 0 {
			warnings = append(warnings, fmt.Sprintf("the orbit begins at 0 for %s: give a start, as in --start %s=0.1", strings.Join(names, ", "), names[0]))
		}
		for _, warning := range warnings {
			result.Warnings = append(result.Warnings, meanField+": "+warning)
		}
		return []tables.Figure{orbitFigure(r.Model.Name+", "+meanField, own.Names, columns, r.Sample)}, nil
	}
	if slices.ContainsFunc(own.Slopes, func(slope *formula.Node) bool { return slope.Uses(formula.Laplacian) }) {
		r.addWaves(result, states)
	}
	return result, nil
}

// equationLines gives the equations as the user wrote them, and then their parameters.
func equationLines(chosen *model.Model) []string {
	lines := []string{meanField + ":"}
	for _, text := range chosen.Source.Equations {
		lines = append(lines, "  "+usage.OneLine(strings.Join(strings.Fields(text), " ")))
	}
	var values []string
	for _, p := range chosen.Parameters {
		values = append(values, p.Name+" = "+p.Format(chosen.Values[p.Name]))
	}
	if values != nil {
		lines = append(lines, "  with "+strings.Join(values, ", "))
	}
	return lines
}

func searchWarnings(points kinetics.Points) (warnings []string) {
	if len(points.List) == 0 {
		warnings = append(warnings, "no uniform fixed point was found: if you know of one, give a --start near it")
	}
	if points.Continuum != nil {
		var texts []string
		for _, state := range points.Continuum {
			texts = append(texts, stateText(state))
		}
		warnings = append(warnings, "the fixed points form a continuum, such as a line, of which only these are listed: "+strings.Join(texts, ", ")+"; another --start gives another")
	}
	if points.LeftOut > 0 {
		warnings = append(warnings, fmt.Sprintf("there are at least %d fixed points: of those found, only the %d nearest to 0 are listed", len(points.List)+points.LeftOut, len(points.List)))
	}
	return warnings
}

func stateText(state []float64) string {
	texts := make([]string, len(state))
	for i, value := range state {
		texts[i] = fmt.Sprintf("%.6g", value)
	}
	return "(" + strings.Join(texts, ", ") + ")"
}
