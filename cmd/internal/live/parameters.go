package live

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
)

// entry is what the arrow keys choose: a parameter, or its value on one kind if it was given as a list.
type entry struct {
	model.Parameter
	// list is nil for a parameter with one text.
	list []any
	kind int
	text string
}

func entriesOf(chosen *model.Model) (entries []entry) {
	texts := chosen.Settings()
	for _, parameter := range chosen.Parameters {
		list, isList := chosen.Stored(parameter).([]any)
		if !isList {
			entries = append(entries, entry{Parameter: parameter, text: texts[parameter.Name]})
		}
		for kind, item := range list {
			entries = append(entries, entry{parameter, list, kind, model.StoredText(item)})
		}
	}
	return entries
}

func (e entry) name() string {
	if e.list == nil {
		return e.Name
	}
	return fmt.Sprintf("%s on kind %d", e.Name, e.kind)
}

// number returns its value, unless it is a formula.
func (e entry) number() (value float64, isNumber bool) {
	value, err := e.Parse(e.text)
	return value, err == nil
}

// with returns the text of the whole parameter once this entry has another value.
func (e entry) with(value float64) string {
	if e.list == nil {
		return e.Format(value)
	}
	list := slices.Clone(e.list)
	list[e.kind] = value
	return model.StoredText(list)
}

// describe returns an entry as it was written, and what follows that if it is a formula: its present value.
func (s *Session) describe(e entry) (written, present string) {
	written = e.name() + " = " + usage.OneLine(e.text)
	if _, isNumber := e.number(); isNumber {
		return written, ""
	}
	chosen := s.run.Plan.Model
	world := model.WorldOf(chosen.Rules)
	on := func(kind int) string {
		return fmt.Sprintf("%.4g", world.Varied(e.Name).Or(chosen.Values[e.Name], model.Instant(kind, s.run.Time())))
	}
	if e.list != nil || !world.Varied(e.Name).ByKind() {
		return written, " = " + on(e.kind)
	}
	// The formula uses another parameter's list.
	values := make([]string, world.Listed())
	for kind := range values {
		values[kind] = on(kind)
	}
	return written, " = [" + strings.Join(values, ", ") + "]"
}

// changeParameter gives the chosen entry its next value.
func (s *Session) changeParameter(direction float64) error {
	entries := entriesOf(s.run.Plan.Model)
	if len(entries) == 0 {
		return errors.New("this model has no parameters: name its rates under [parameters]")
	}
	chosen := entries[s.selected]
	value, isNumber := chosen.number()
	if !isNumber {
		return fmt.Errorf("%s is a formula, which the keys leave as it is: change a parameter in it, or start again with another --set", chosen.name())
	}
	next := nextValue(chosen.Parameter, value, direction)
	if next == value {
		return nil
	}
	settings := s.run.Settings.Clone()
	settings.SetParameter(chosen.Name, chosen.with(next))
	job, err := settings.Resolve()
	if err != nil {
		return err
	}
	return s.changeJob(job)
}

// nextValue returns the next round value: 2 to 10% further on, and from or to 0 at ±0.001. A value that
// was given smaller than that keeps its own scale.
func nextValue(p model.Parameter, value, direction float64) float64 {
	const smallest, epsilon = 1e-3, 1e-6
	if n := float64(len(p.Choices)); n > 0 {
		return math.Mod(value+direction+n, n)
	}
	size := math.Abs(value + direction*epsilon*math.Abs(value))
	step := smallest
	if size >= 10*smallest || value != 0 && math.Abs(value) < smallest {
		decade := math.Pow(10, math.Floor(math.Log10(size)))
		if step = decade / 10; size >= 5*decade {
			step *= 2
		}
	}
	if p.Whole {
		step = max(step, 1)
	}
	next := direction * (math.Floor(direction*value/step+epsilon) + 1) * step
	next, _ = strconv.ParseFloat(strconv.FormatFloat(next, 'g', 6, 64), 64) // Drops the noise of the product.
	return min(max(next+0, p.Min), p.Max)                                   // Adding 0 turns -0 into 0.
}
