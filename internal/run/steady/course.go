// Package steady decides which rows of a series describe a steady state, and what can be said of
// them. Run, sweep, analyze and reproduce all judge extinction and burn-in here.
package steady

import (
	"fmt"
	"slices"

	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/output/folder"
)

// Event is a row from which a column has a new fate.
type Event struct {
	Row    int
	Time   float64
	Column int
	Fate   model.Fate
}

// Course follows the fates of a run's columns, row by row, in memory that does not grow.
type Course struct {
	rules  model.Rules
	events []Event
	fates  []model.Fate
	// bounds holds the last row's zeros and ones, on which alone its fates depend.
	bounds []float64
	rows   int
}

// NewCourse begins before the first row.
func NewCourse(rules model.Rules) *Course {
	columns := len(rules.Columns())
	return &Course{rules: rules, fates: make([]model.Fate, columns), bounds: make([]float64, columns)}
}

// Observe takes the next row. After the last it may take the final state, if that lies between two samples.
func (c *Course) Observe(t float64, row []float64) {
	const between = 0.5
	changed := c.rows == 0
	for i, value := range row {
		if value != 0 && value != 1 {
			value = between
		}
		changed = changed || value != c.bounds[i]
		c.bounds[i] = value
	}
	if changed {
		for i, fate := range c.rules.Fates(row) {
			if fate != c.fates[i] {
				c.fates[i], c.events = fate, append(c.events, Event{c.rows, t, i, fate})
			}
		}
	}
	c.rows++
}

// Fates returns those of the last row. The caller must not change them.
func (c *Course) Fates() []model.Fate { return c.fates }

// IsOver reports whether more rows would add nothing: every column is fixed, or explodes.
func (c *Course) IsOver() bool { return !slices.Contains(c.fates, model.Changing) }

// IsAbsorbed reports whether every column is fixed.
func (c *Course) IsAbsorbed() bool {
	return !slices.ContainsFunc(c.fates, func(fate model.Fate) bool { return !fate.IsFixed() })
}

// Extinctions lists the populations that have died out, in order of time.
func (c *Course) Extinctions() (extinctions []Event) {
	for _, event := range c.events {
		if event.Fate == model.Extinct && c.fates[event.Column] == model.Extinct {
			extinctions = append(extinctions, event)
		}
	}
	return extinctions
}

// fatesAt returns those of an earlier row.
func (c *Course) fatesAt(row int) []model.Fate {
	fates := make([]model.Fate, len(c.fates))
	for _, event := range c.events {
		if event.Row <= row {
			fates[event.Column] = event.Fate
		}
	}
	return fates
}

// Describe words an extinction.
func (c *Course) Describe(extinction Event) string {
	name := c.rules.Columns()[extinction.Column]
	if extinction.Row == 0 && extinction.Time != 0 { // The series begins after the run did.
		return fmt.Sprintf("%s died out by t = %.10g", name, extinction.Time)
	}
	return folder.DiedOut(name, extinction.Time)
}
