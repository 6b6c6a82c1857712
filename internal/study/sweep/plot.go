package sweep

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lotka-sim/lotka/analysis"
	"github.com/lotka-sim/lotka/internal/output/figure"
	"github.com/lotka-sim/lotka/internal/output/folder"
	"github.com/lotka-sim/lotka/internal/output/tables"
)

// panel is one quantity of the summary.
type panel struct {
	label string
	of    func(pooled) analysis.Estimate
}

// panels leaves out the quantities that no point has.
func (s *Summary) panels() (panels []panel) {
	for quantity, pattern := range []string{"mean of %s", "σ of %s", "χ of %s", "peak frequency of %s"} {
		for column, name := range s.columns {
			panels = append(panels, panel{fmt.Sprintf(pattern, name), func(p pooled) analysis.Estimate { return p.quantities[column][quantity] }})
		}
	}
	if s.HasSurvival {
		panels = append(panels,
			panel{"survival", func(p pooled) analysis.Estimate { return p.survival }},
			panel{"extinction time", func(p pooled) analysis.Estimate { return p.extinction }})
	}
	return slices.DeleteFunc(panels, func(q panel) bool {
		return !slices.ContainsFunc(s.points, func(p pooled) bool { return !math.IsNaN(q.of(p).Value) })
	})
}

func (s *Summary) savePlots() error {
	var varied []int
	for i, axis := range s.axes {
		if len(axis.Values) > 1 {
			varied = append(varied, i)
		}
	}
	if len(varied) == 0 || len(s.points) == 0 {
		return nil
	}
	slices.SortStableFunc(varied, func(a, b int) int { return cmp.Compare(len(s.axes[b].Values), len(s.axes[a].Values)) })
	across := min(max(len(s.columns), 2), 4)
	curves, phases := tables.Figure{Title: s.title, Across: across}, tables.Figure{Title: s.title, Across: across}
	for _, q := range s.panels() {
		curves.Plots = append(curves.Plots, s.curves(q, varied[0], varied[1:]))
		if len(varied) == 2 {
			phases.Plots = append(phases.Plots, s.phaseDiagram(q, varied[0], varied[1]))
		}
	}
	if err := folder.WriteFile(s.Dir.Path(curvesFile), curves.PNG); err != nil || phases.Plots == nil {
		return err
	}
	return folder.WriteFile(s.Dir.Path(phaseFile), phases.PNG)
}

// label spells out the words that stand on an axis as numbers.
func (a Axis) label() string {
	if _, numeric := a.Numbers(); numeric {
		return a.Name
	}
	return a.Name + " (from 0: " + strings.Join(a.Values, ", ") + ")"
}

// curves draws a curve for each setting of the other axes, or for as many as there are colours.
func (s *Summary) curves(q panel, along int, others []int) figure.Plot {
	const mostCurves = 8
	numbers, _ := s.axes[along].Numbers()
	var labels []string
	members := map[string][]pooled{}
	for _, p := range s.points {
		var pairs []string
		for _, i := range others {
			pairs = append(pairs, s.axes[i].Name+" = "+s.axes[i].Values[p.indices[i]])
		}
		label := strings.Join(pairs, ", ")
		if members[label] == nil {
			labels = append(labels, label)
		}
		members[label] = append(members[label], p)
	}
	plot := figure.Plot{XLabel: s.axes[along].label(), YLabel: q.label}
	shown := min(len(labels), mostCurves)
	if shown < len(labels) {
		plot.Title = fmt.Sprintf("%d of %d curves", shown, len(labels))
	}
	for i := range shown {
		label := labels[i*(len(labels)-1)/max(1, shown-1)]
		slices.SortFunc(members[label], func(a, b pooled) int { return cmp.Compare(numbers[a.indices[along]], numbers[b.indices[along]]) })
		var x []float64
		var y []analysis.Estimate
		for _, p := range members[label] {
			x, y = append(x, numbers[p.indices[along]]), append(y, q.of(p))
		}
		plot.Curves = append(plot.Curves, tables.Curve(label, figure.LinePoints, x, y))
	}
	return plot
}

// phaseDiagram colours the plane by the nearest point, since the values need not be evenly spaced.
func (s *Summary) phaseDiagram(q panel, x, y int) figure.Plot {
	values := map[[2]int]float64{}
	for _, p := range s.points {
		values[[2]int{p.indices[x], p.indices[y]}] = q.of(p).Value
	}
	heat := &figure.Heat{Label: q.label}
	var columns, rows []int
	heat.X, columns = s.axes[x].nearest()
	heat.Y, rows = s.axes[y].nearest()
	for _, row := range rows {
		line := make([]float64, len(columns))
		for i, column := range columns {
			value, known := values[[2]int{column, row}]
			if line[i] = value; !known {
				line[i] = math.NaN()
			}
		}
		heat.Values = append(heat.Values, line)
	}
	return figure.Plot{XLabel: s.axes[x].label(), YLabel: s.axes[y].label(), Heat: heat}
}

// nearest cuts the axis into even cells, and returns the index of the value nearest to each.
func (a Axis) nearest() (edges figure.Range, indices []int) {
	const cells = 400
	numbers, _ := a.Numbers()
	sorted := slices.Sorted(slices.Values(numbers))
	last := len(sorted) - 1
	edges = figure.Range{Min: sorted[0] - (sorted[1]-sorted[0])/2, Max: sorted[last] + (sorted[last]-sorted[last-1])/2}
	width := (edges.Max - edges.Min) / cells
	for _, centre := range tables.Sequence(edges.Min+width/2, width, cells) {
		value := slices.MinFunc(numbers, func(a, b float64) int { return cmp.Compare(math.Abs(a-centre), math.Abs(b-centre)) })
		indices = append(indices, slices.Index(numbers, value))
	}
	return edges, indices
}
