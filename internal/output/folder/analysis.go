package folder

import (
	"bytes"
	"encoding/json"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/output/checkpoint"
)

// The analysis of a run.
const (
	AnalysisDir     = "analysis"
	AnalysisSummary = "analysis.csv"
	// analysisList holds the name and the mark of each file that an analysis wrote.
	analysisList = ".lotka-analysis"
)

// analysisFiles returns the files of an earlier analysis in this folder, each with the mark that it had then.
func (d Dir) analysisFiles() map[string]checkpoint.Mark {
	var files map[string]checkpoint.Mark
	if text, err := readSmall(d.Path(analysisList)); err != nil || json.Unmarshal(text, &files) != nil {
		files = d.unlistedAnalysisFiles()
	}
	maps.DeleteFunc(files, func(name string, _ checkpoint.Mark) bool {
		return name != filepath.Base(name) || !isPlain(d.Path(name))
	})
	return files
}

// unlistedAnalysisFiles knows an analysis without a list by the header of its summary, and its figures by their coming in pairs.
func (d Dir) unlistedAnalysisFiles() map[string]checkpoint.Mark {
	if text, _ := readSmall(d.Path(AnalysisSummary)); !bytes.HasPrefix(text, []byte("quantity,of,value,error\n")) {
		return nil
	}
	names := []string{AnalysisSummary}
	for stem := range strings.FieldsSeq("autocorrelation spectrum phase_portrait correlation structure_factor structure_factor_map local_correlation space_time prey_ages") {
		if exists(d.Path(stem+".csv")) && exists(d.Path(stem+".png")) {
			names = append(names, stem+".csv", stem+".png")
		}
	}
	return d.marksOf(names)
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

// ReplaceAnalysis removes an earlier analysis, which might not fit the new one, and has write store
// the named files. It refuses a name that another's file has, and keeps what a person has edited.
func (f *Folder) ReplaceAnalysis(names []string, write func() error) (warnings []string, err error) {
	earlier := f.analysisFiles()
	for _, name := range names {
		if _, own := earlier[name]; !own && exists(f.Path(name)) {
			return nil, usage.Errorf("%s is in the way, and is not from 'lotka analyze': move it, or choose another --out", f.Path(name))
		}
	}
	for _, name := range slices.Sorted(maps.Keys(earlier)) {
		if mark := earlier[name]; mark.Bytes > 0 && differs(f.Path(name), mark) {
			warning, err := keepEdited(f.Path(name))
			if err != nil {
				return nil, err
			}
			warnings = append(warnings, warning)
		}
		if err := os.Remove(f.Path(name)); err != nil {
			return nil, err
		}
	}
	// The names are listed first too, so that the files of an analysis that is killed are known as lotka's.
	list := func() error {
		return WriteFile(f.Path(analysisList), func(w io.Writer) error { return json.NewEncoder(w).Encode(f.marksOf(names)) })
	}
	for _, step := range []func() error{list, write, list} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	return warnings, nil
}
