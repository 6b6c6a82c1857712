package folder

import (
	"encoding/json"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lotka-sim/lotka/internal/output/checkpoint"
)

// The analysis of a run.
const (
	AnalysisDir     = "analysis"
	AnalysisSummary = "analysis.csv"
	// analysisList holds the name and the mark of each file that an analysis wrote.
	analysisList = ".lotka-analysis"
)

// analysisFiles returns the files of an earlier analysis in this folder. Its list has the mark that each had then.
func (d Dir) analysisFiles() Earlier {
	var marks map[string]checkpoint.Mark
	if text, err := readSmall(d.Path(analysisList)); err != nil || json.Unmarshal(text, &marks) != nil {
		return d.unlistedAnalysisFiles()
	}
	files := Earlier{}
	for name, mark := range marks {
		if name == filepath.Base(name) && isPlain(d.Path(name)) {
			files[name] = OriginOf(true, mark.Bytes == 0 || !differs(d.Path(name), mark))
		}
	}
	return files
}

// unlistedAnalysisFiles knows the files of release 0.1, which kept no list: each table by its header,
// and each figure by its size, or by its table.
func (d Dir) unlistedAnalysisFiles() Earlier {
	headers := map[string]string{
		"analysis":             "quantity,of,value,error",
		"autocorrelation":      "column,lag,autocorrelation",
		"spectrum":             "column,frequency,power,power_error",
		"correlation":          "a,b,r,correlation,correlation_error",
		"local_correlation":    "column,lag,correlation,correlation_error",
		"structure_factor":     "column,q,structure_factor,structure_factor_error,modes",
		"structure_factor_map": "panel,curve,x,y,error,value",
		"space_time":           "panel,curve,x,y,error,value",
		"prey_ages":            "age,eaten,alive",
	}
	files := Earlier{}
	for stem, text := range headers {
		columns := strings.Split(text, ",")
		if header, unchanged := InspectTable(d.Path(stem+".csv"), columns...); header != nil {
			files[stem+".csv"] = OriginOf(true, unchanged && slices.Equal(header, columns))
		}
	}
	// Anyone may write a series or a picture: these count only beside a table of an analysis.
	if len(files) == 0 {
		return files
	}
	const portrait = "phase_portrait"
	if header, unchanged := InspectTable(d.Path(portrait+".csv"), "t"); header != nil {
		files[portrait+".csv"] = OriginOf(true, unchanged && len(header) == 3)
	}
	delete(headers, "analysis") // It has no figure.
	for _, stem := range append(slices.Collect(maps.Keys(headers)), portrait) {
		if isFigure, unchanged := InspectFigure(d.Path(stem + ".png")); isFigure || files[stem+".csv"] != Foreign {
			files[stem+".png"] = OriginOf(true, unchanged)
		}
	}
	return d.Present(files)
}

// marksOf gives the zero mark to a file that is not there.
func (d Dir) marksOf(names []string) map[string]checkpoint.Mark {
	marks := map[string]checkpoint.Mark{}
	for _, name := range names {
		marks[name], _ = markOf(d.Path(name))
	}
	return marks
}

// HoldsAnalysis reports whether any file of an earlier analysis is here.
func (d Dir) HoldsAnalysis() bool { return len(d.analysisFiles()) > 0 }

// ReplaceAnalysis removes an earlier analysis, which might not fit the new one, and has write store the named
// files. It keeps what a person has edited. Outside a run's own analysis/, it refuses a name that another's file has.
func (f *Folder) ReplaceAnalysis(names []string, write func() error) (warnings []string, err error) {
	earlier := f.analysisFiles()
	if path, err := filepath.Abs(string(f.Dir)); err == nil && filepath.Base(path) == AnalysisDir && Dir(filepath.Dir(path)).HoldsRun() {
		for _, name := range names {
			earlier[name] = max(earlier[name], Edited)
		}
	}
	if warnings, err = f.MakeWay("analyze", f.Present(earlier), names); err != nil {
		return warnings, err
	}
	// The names are listed first too, so that the files of an analysis that is killed are known as lotka's.
	list := func() error {
		return WriteFile(f.Path(analysisList), func(w io.Writer) error { return json.NewEncoder(w).Encode(f.marksOf(names)) })
	}
	for _, step := range []func() error{list, write, list} {
		if err := step(); err != nil {
			return warnings, err
		}
	}
	return warnings, nil
}
