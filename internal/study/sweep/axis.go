package sweep

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/lotka-sim/lotka/internal/core/formula"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/run/sim"
)

// Limits on a sweep.
const (
	MaxPoints = 100_000
	MaxRuns   = 1_000_000
	// MaxRows bounds the series of one run, which is held in memory.
	MaxRows = 4_000_000
)

// Axis is a setting that a sweep varies.
type Axis struct {
	Name   string   `json:"name"`
	Values []string `json:"values"`

	// parameter is nil for a key of a run, such as size.
	parameter *model.Parameter
	model     *model.Definition
}

// ParseAxis reads "r=0.1:0.9:0.05", "size=32:512:x2" or "size=32,64", or ranges in a list.
func ParseAxis(text string, definition *model.Definition) (Axis, error) {
	name, list, _ := strings.Cut(text, "=")
	if strings.TrimSpace(list) == "" || strings.Contains(strings.NewReplacer("==", "", "<=", "", ">=", "", "!=", "").Replace(list), "=") {
		return Axis{}, usage.Errorf("vary %.60q: write name=first:last:step or name=a,b,c, with one --vary for each name", text)
	}
	axis, err := axisNamed(strings.TrimSpace(name), definition)
	if err != nil {
		return axis, err
	}
	seen := map[string]bool{}
	for _, item := range formula.Split(strings.TrimRight(list, ", "), ',') {
		values := []string{strings.TrimSpace(item)}
		if strings.Contains(item, ":") {
			if values, err = expand(item); err != nil {
				return axis, usage.Errorf("vary %.60q: %w", text, err)
			}
		}
		for _, value := range values {
			if value, err = axis.canonical(value); err != nil {
				return axis, err
			}
			if !seen[value] {
				axis.Values, seen[value] = append(axis.Values, value), true
			}
		}
		if len(axis.Values) > MaxPoints {
			return axis, usage.Errorf("vary %s: more values than the limit of %d points; use fewer", axis.Name, MaxPoints)
		}
	}
	return axis, nil
}

func axisNamed(name string, definition *model.Definition) (Axis, error) {
	var axes []Axis
	for _, parameter := range definition.Parameters {
		axes = append(axes, Axis{Name: parameter.Name, parameter: &parameter})
	}
	axes = append(axes, Axis{Name: "size"}, Axis{Name: "dim"}, Axis{Name: "dt"}, Axis{Name: "landscape"}, Axis{Name: "edges"})
	if definition.HasFields {
		axes = append(axes, Axis{Name: "spacing"})
	}
	var names []string
	for _, axis := range axes {
		names = append(names, axis.Name)
	}
	i := slices.Index(names, name)
	if i < 0 {
		i = slices.IndexFunc(names, func(known string) bool { return formula.SameName(known, name) })
	}
	if i < 0 {
		return Axis{}, usage.Unknown("setting to vary", name, names)
	}
	axes[i].model = definition
	return axes[i], nil
}

// canonical spells each value in one way, since seeds are derived from the spelling.
func (a Axis) canonical(text string) (string, error) {
	if a.parameter != nil {
		return a.model.Canonical(*a.parameter, text)
	}
	if a.Name == "landscape" {
		if sim.NamesMap(text, "", a.model) {
			return "", usage.Errorf("vary landscape=%.60s: only formulas can be varied; make a sweep for each map", text)
		}
		_, err := sim.ParseLandscape(text, a.model)
		return text, err
	}
	var probe sim.Settings
	if err := probe.Set(a.Name, text); err != nil {
		return "", err
	}
	if length := cmp.Or(probe.Numerics.Dt, probe.Spacing); length != 0 {
		return fmt.Sprint(length), nil
	}
	if number, err := strconv.ParseFloat(text, 64); err == nil && number < 1e15 {
		return strconv.FormatFloat(number, 'f', -1, 64), nil
	}
	return strings.ToLower(text), nil
}

func (a Axis) apply(settings *sim.Settings, value string) error {
	if a.parameter != nil {
		settings.SetParameter(a.Name, value)
		return nil
	}
	return settings.Set(a.Name, value)
}

// expand lists a range with both its ends. A step such as x2 is a factor.
func expand(text string) ([]string, error) {
	parts := strings.Split(strings.ToLower(strings.ReplaceAll(text, " ", "")), ":")
	var numbers []float64
	geometric := false
	for i, part := range parts {
		if i == 2 {
			part, geometric = strings.CutPrefix(part, "x")
		}
		if number, err := strconv.ParseFloat(part, 64); err == nil && !math.IsInf(number, 0) {
			numbers = append(numbers, number)
		}
	}
	if len(parts) != 3 || len(numbers) != 3 {
		return nil, fmt.Errorf("a range is first:last:step with decimal points, as in 0.1:0.9:0.05 or 32:512:x2")
	}
	first, last, step := numbers[0], numbers[1], numbers[2]
	steps := (last - first) / step
	if geometric {
		steps = math.Log(last/first) / math.Log(step)
	}
	if !(steps >= 0) || math.IsInf(steps, 0) {
		return nil, fmt.Errorf("the step %v does not lead from %v to %v; write first:last:step", step, first, last)
	}
	if steps >= MaxPoints {
		return nil, fmt.Errorf("%.3g values are more than the limit of %d points; use a larger step", steps+1, MaxPoints)
	}
	values := make([]string, int(steps+1e-9)+1)
	for i := range values {
		value := first + float64(i)*step
		if geometric {
			value = first * math.Pow(step, float64(i))
		} else if math.Abs(value) < 1e-12*math.Abs(step) {
			value = 0
		}
		values[i] = strconv.FormatFloat(value, 'g', 12, 64) // The digits beyond are rounding.
	}
	return values, nil
}

// Numbers returns the values as numbers. For words it returns their indices in the list, and false.
func (a Axis) Numbers() (numbers []float64, ok bool) {
	numbers, ok = make([]float64, len(a.Values)), true
	for i, text := range a.Values {
		var err error
		numbers[i], err = strconv.ParseFloat(text, 64)
		ok = ok && err == nil
	}
	for i := 0; !ok && i < len(numbers); i++ {
		numbers[i] = float64(i)
	}
	return numbers, ok
}

// Shard is every Count-th run of a sweep. The zero value is all of them.
type Shard struct{ Index, Count int }

// ParseShard reads "i/n". Both 0 to n−1 and 1 to n cover a sweep, since 0/n is n/n.
func ParseShard(text string) (Shard, error) {
	index, count, _ := strings.Cut(strings.ReplaceAll(text, " ", ""), "/")
	i, errIndex := strconv.Atoi(index)
	n, errCount := strconv.Atoi(count)
	if errIndex != nil || errCount != nil || n < 1 || n > MaxRuns || i < 0 || i > n {
		return Shard{}, usage.Errorf("shard %.40q: write i/n with i from 1 to n, as in 3/8", text)
	}
	return Shard{(i + n - 1) % n, n}, nil
}

func (s Shard) holds(run int) bool { return s.Count == 0 || run%s.Count == s.Index }
