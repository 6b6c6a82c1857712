package figure

import (
	"image/color"
	"math"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
)

// Range is an interval of values.
type Range struct{ Min, Max float64 }

// extent gathers the range of the values that an axis can show.
type extent struct {
	Range
	log bool
}

func newExtent(log bool) *extent { return &extent{Range{math.Inf(1), math.Inf(-1)}, log} }

// shows leaves out NaN, and values whose differences or ratios could overflow.
func (e *extent) shows(value float64) bool {
	const largest = 1e150
	return math.Abs(value) < largest && (!e.log || value > 1/largest)
}

func (e *extent) include(values ...float64) {
	for _, value := range values {
		if e.shows(value) {
			e.Min, e.Max = min(e.Min, value), max(e.Max, value)
		}
	}
}

// limits returns the range asked for, or else one around the data. It is never empty.
func (e *extent) limits(asked Range, padded bool) Range {
	r := e.Range
	if asked.Min < asked.Max && e.shows(asked.Min) && e.shows(asked.Max) {
		r, padded = asked, false
	}
	if e.log {
		r = Range{math.Log10(r.Min), math.Log10(r.Max)}
	}
	span, size := r.Max-r.Min, max(math.Abs(r.Min), math.Abs(r.Max))
	pad := 0.0
	switch {
	case !(span >= 0):
		r = Range{0, 1}
	case span < 1e-100 && size < 1e-90, e.log && span < 1e-9:
		pad = 0.5
	case span < 1e-9*size:
		pad = size / 10
	case padded:
		pad = span / 40
	}
	if e.log {
		return Range{math.Pow(10, r.Min-pad), math.Pow(10, r.Max+pad)}
	}
	return Range{r.Min - pad, r.Max + pad}
}

func (e *extent) apply(axis *plot.Axis, asked Range, padded bool) {
	r := e.limits(asked, padded)
	axis.Min, axis.Max, axis.Tick.Marker = r.Min, r.Max, plot.TickerFunc(roundTicks)
	if e.log {
		axis.Scale, axis.Tick.Marker = plot.LogScale{}, plot.TickerFunc(logTicks)
	}
}

// roundTicks marks multiples of 1, 2 or 5 times a power of ten. The library's own ticks give up
// on very large and very narrow ranges.
func roundTicks(low, high float64) []plot.Tick {
	const most = 7
	power := math.Pow(10, math.Floor(math.Log10((high-low)/most)))
	step := 10 * power
	for _, multiple := range []float64{5, 2, 1} {
		if (high-low)/(multiple*power) <= most {
			step = multiple * power
		}
	}
	var ticks []plot.Tick
	for i := math.Ceil(low/step - 1e-9); i <= high/step+1e-9; i++ {
		ticks = append(ticks, labelled(i*step))
	}
	return ticks
}

func logTicks(low, high float64) []plot.Tick {
	decades := math.Log10(high / low)
	if decades < 0.8 {
		return roundTicks(low, high)
	}
	every := int(decades/8) + 1
	var ticks []plot.Tick
	for power := int(math.Floor(math.Log10(low))); math.Pow10(power) <= high*(1+1e-9); power++ {
		for digit := 1; digit <= 9; digit++ {
			switch value := float64(digit) * math.Pow10(power); {
			case value < low*(1-1e-9) || value > high*(1+1e-9):
			case digit == 1 && power%every == 0, decades < 2.5 && (digit == 2 || digit == 5):
				ticks = append(ticks, labelled(value))
			case digit == 1 || decades < 6:
				ticks = append(ticks, plot.Tick{Value: value})
			}
		}
	}
	return ticks
}

func labelled(value float64) plot.Tick {
	if value == 0 {
		return plot.Tick{Label: "0"} // not -0
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'e', 12, 64), 64)
	format := byte('g')
	if size := math.Abs(rounded); size >= 1 && size < 1e7 {
		format = 'f'
	}
	return plot.Tick{Value: value, Label: strconv.FormatFloat(rounded, format, -1, 64)}
}

func gridLines() plot.Plotter {
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{Y: 215}, color.Gray{Y: 215}
	return grid
}
