package folder

import (
	"io"
	"os"
	"path/filepath"

	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/output/checkpoint"
)

// Export writes a file that the user has named, and returns notes on what it replaces. Of the run's
// own files it replaces only a plot, and keeps that if the new one differs: there may be no state to draw it from again.
func (d Dir) Export(path string, write func(io.Writer) error) (notes []string, err error) {
	own := d.ownName(path)
	if own != "" && own != FinalPlot && own != SeriesPlot {
		return nil, usage.Errorf("--to %s is a file of the run itself: choose another name", path)
	}
	if notes = LinkWarnings(path); isPlain(path) {
		notes = []string{"replaced the earlier " + path}
	}
	var mark checkpoint.Mark
	err = writeFile(path, func(w io.Writer) error { return write(io.MultiWriter(w, &mark)) }, func() error {
		if own == "" || !differs(path, mark) {
			return nil
		}
		kept := freeName(path, "earlier")
		notes[0] += ", which is kept as " + filepath.Base(kept)
		return copyFile(path, kept)
	})
	if err != nil {
		return nil, err
	}
	return notes, nil
}

// ownName returns the name of the run's file that a path means, or "". The analysis does not count.
func (d Dir) ownName(path string) string {
	asked, _ := os.Lstat(path) // Nil where there is none.
	for _, own := range d.written() {
		if info, err := os.Stat(own); err == nil && os.SameFile(info, asked) && filepath.Dir(own) != d.Path(AnalysisDir) {
			return filepath.Base(own)
		}
	}
	return ""
}
