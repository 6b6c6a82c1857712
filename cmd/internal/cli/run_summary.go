package cli

import (
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lotka-sim/lotka/analysis"
	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/output/folder"
	"github.com/lotka-sim/lotka/internal/run/sim"
)

// runReport is run.json with the folder's name.
type runReport struct {
	Folder string `json:"folder"`
	*folder.Record
}

func summaryText(result *sim.Result) string {
	record := result.Record
	text := fmt.Sprintf("%s, %s%s: %s at t = %.10g\n\n", modelText(record), record.SizeText(), worldText(record), record.Status, record.Time)
	describe := averagesOverTime
	if record.Replicas > 0 || record.SamplesPerDecade > 0 {
		describe = lastValues
	}
	values, remarks := describe(record)
	text += values.String() + strings.Join(append(remarks, "\n"), "\n")

	text += fmt.Sprintf("speed  %.3g updates/s on %s\n", record.UpdatesPerSecond, platformText(record.Platform))
	text += fmt.Sprintf("files  %s: %s\n", usage.OneLine(string(result.Dir)), strings.Join(filesOf(record), ", "))
	if record.Status == folder.Stopped && record.CheckpointTime != nil {
		text += fmt.Sprintf("Go on with: %s\n", usage.OneLine(result.Dir.ResumeCommand()))
	}
	return text
}

func averagesOverTime(record *folder.Record) (_ *table, remarks []string) {
	summary := record.Summary
	remarks = summary.Extinctions()
	if slices.ContainsFunc(summary.Columns, func(c folder.ColumnSummary) bool { return c.ExtinctAt != nil && *c.ExtinctAt > summary.To }) {
		remarks = append(remarks, "The averages are of the time before that.")
	}
	if built, err := record.Model(); err == nil && model.WorldOf(built.Rules).Forced() {
		remarks = append(remarks, "The rates change in time, so these are no steady-state values: the averages and deviations include the response to that.")
	} else if !summary.Settled {
		remarks = append(remarks, "The series is short or still drifting, so these are not yet steady-state values.")
	} else if slices.ContainsFunc(summary.Columns, func(c folder.ColumnSummary) bool { return c.Error == nil }) {
		remarks = append(remarks, "A value that could have changed, but never did, has no error.")
	}
	return meansTable(fmt.Sprintf("t = %.10g to %.10g", summary.From, summary.To), summary), remarks
}

func lastValues(record *folder.Record) (_ *table, remarks []string) {
	summary := record.Summary
	when := fmt.Sprintf("t = %.10g", summary.To)
	if summary.Survival != nil {
		remark := "These are over all replicas."
		if built, err := record.Model(); err != nil || !model.IsSigned(built.Rules) {
			remark += fmt.Sprintf(" %.0f of %d survived.", *summary.Survival*float64(record.Replicas), record.Replicas)
		}
		return meansTable(when, summary), []string{remark}
	}
	values := newTable(when, "value")
	for _, column := range summary.Columns {
		values.add(column.Name, meanText(column))
	}
	return values, summary.Extinctions()
}

func meansTable(when string, summary *folder.Summary) *table {
	means := newTable(when, "mean", "standard deviation")
	for _, column := range summary.Columns {
		means.add(column.Name, meanText(column), deviationText(column))
	}
	return means
}

// modelText names a model with those of its parameters that a reader could not guess.
func modelText(record *folder.Record) string {
	const allShown = 3
	built, err := record.Model()
	if err != nil {
		return record.ModelName
	}
	shown := built.Settings()
	for _, parameter := range built.Parameters {
		if len(built.Parameters) > allShown && shown[parameter.Name] == parameter.DefaultText() {
			delete(shown, parameter.Name)
		}
	}
	text := record.ModelName
	for _, name := range slices.Sorted(maps.Keys(shown)) {
		text += " " + name + "=" + shown[name]
	}
	return usage.OneLine(text)
}

// worldText names a landscape, the edges and the spacing in a few words, each after a comma.
func worldText(record *folder.Record) (text string) {
	const longest = 40
	world := record.World
	name := usage.OneLine(world.Landscape)
	if world.LandscapeDigest != "" {
		name = filepath.Base(name)
	}
	if letters := []rune(name); len(letters) > longest {
		name = string(letters[:longest]) + "..."
	}
	if name != "" {
		text += ", landscape " + name
	}
	if world.Edges != "" {
		text += ", edges " + world.Edges
	}
	if record.Spacing != 0 {
		text += fmt.Sprint(", spacing ", record.Spacing)
	}
	return text
}

func meanText(column folder.ColumnSummary) any {
	switch {
	case column.Mean == nil:
		return nil
	case column.Error == nil || *column.Error == 0:
		return *column.Mean
	default:
		return analysis.Estimate{Value: *column.Mean, Error: *column.Error}
	}
}

func deviationText(column folder.ColumnSummary) any {
	if column.StdDev == nil {
		return nil
	}
	return fmt.Sprintf("%.3g", *column.StdDev)
}

func platformText(platform folder.Platform) string {
	details := []string{platform.Device}
	if platform.Ranks > 1 {
		details = append(details, fmt.Sprintf("%d ranks", platform.Ranks))
	}
	if backend.Name(platform.Backend) == backend.CPU {
		details = append(details, fmt.Sprintf("threads %d", platform.Threads), "simd "+platform.SIMD)
	}
	if platform.Dispatch != "" {
		details = append(details, "dispatch "+platform.Dispatch)
	}
	return fmt.Sprintf("%s (%s)", platform.Backend, strings.Join(details, ", "))
}

func filesOf(record *folder.Record) []string {
	names := append([]string{folder.SeriesFile, folder.SeriesPlot, folder.FinalPlot, folder.RecordFile}, record.Tables...)
	if record.SnapshotEvery > 0 {
		names = append(names, folder.SnapshotDir+"/")
	}
	if record.CheckpointTime != nil {
		names = append(names, folder.CheckpointFile)
	}
	return names
}
