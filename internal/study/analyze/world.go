package analyze

import (
	"fmt"
	"math"
	"strings"

	"github.com/lotka-sim/lotka/internal/core/model"
)

// loadModel puts the model on its landscape. If a map is lost, the series can still be analysed.
func (a *analyser) loadModel() (err error) {
	if a.model, a.lostLandscape = a.record.ModelOnLandscape(); a.lostLandscape != nil {
		a.model, err = a.record.Model()
	}
	if err == nil {
		a.world = model.WorldOf(a.model.Rules)
	}
	return err
}

// kindsDiffer reports whether the rates depend on the place.
func (a *analyser) kindsDiffer() bool { return a.world.Kinds() > 1 }

// worldText is for the titles of figures.
func (a *analyser) worldText() (text string) {
	if a.record.Landscape != "" {
		text += ", on a landscape"
	}
	if spacing := a.world.Spacing(); spacing != 1 {
		text += fmt.Sprint(", spacing ", spacing)
	}
	if a.record.Edges != "" {
		text += ", edges " + a.record.Edges
	}
	if a.world.Forced() {
		text += ", forced"
	}
	return text
}

// caveat says that a result is missing, or how to read it, where the lattice is no uniform torus with constant rates.
type caveat struct{ quantity, result, text string }

// leaveOut says which results are missing, and why.
func (a *analyser) leaveOut(why string, results ...string) {
	a.Note("warning: no " + strings.Join(results, ", ") + ": " + why)
	for _, result := range results {
		a.caveats = append(a.caveats, caveat{"left_out", result, why})
	}
}

// qualify says how some results differ from those of a uniform torus with constant rates.
func (a *analyser) qualify(how string, results ...string) {
	a.Note(strings.Join(results, ", ") + ": " + how)
	for _, result := range results {
		a.caveats = append(a.caveats, caveat{"remark", result, how})
	}
}

// addCaveats ends the summary with them. Only then does it have a column for their texts.
func (a *analyser) addCaveats() {
	if a.caveats == nil {
		return
	}
	a.summary.Columns = append(a.summary.Columns, "note")
	for i, row := range a.summary.Rows {
		a.summary.Rows[i] = append(row, "")
	}
	for _, c := range a.caveats {
		a.summary.Add(c.quantity, c.result, math.NaN(), math.NaN(), c.text)
	}
}

// resultsInSpace names those that inSpace gives on a torus.
func (a *analyser) resultsInSpace() []string {
	results := []string{"correlation", "correlation_length", "structure_factor"}
	if len(a.record.Size) > 1 {
		results = append(results, "structure_factor_map")
	}
	if model.IsSigned(a.model.Rules) {
		results = append(results, "peak_wave_number", "wavelength")
	}
	return results
}
