package cli

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/output/folder"
)

// makeReportFolder finds a bad --out before the long work, not after it.
func makeReportFolder(dir string) error {
	if dir == "" {
		return nil
	}
	var probe *os.File
	err := os.MkdirAll(dir, 0o777)
	if err == nil {
		probe, err = os.CreateTemp(dir, ".lotka-")
	}
	if err != nil {
		return usage.Errorf("cannot write to folder %s (%w): choose another --out", dir, err)
	}
	_ = probe.Close() // It is empty.
	return os.Remove(probe.Name())
}

func (p *Program) printReport(report fmt.Stringer, asJSON bool) error {
	if asJSON {
		return p.printJSON(report)
	}
	_, err := io.WriteString(p.Stdout, report.String())
	return err
}

// saveReport writes a report as text and as JSON.
func saveReport(dir, name, textExtension string, report fmt.Stringer) error {
	err := folder.WriteFile(filepath.Join(dir, name+textExtension), func(w io.Writer) error {
		_, err := io.WriteString(w, report.String())
		return err
	})
	if err != nil {
		return err
	}
	return folder.WriteFile(filepath.Join(dir, name+".json"), func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		return encoder.Encode(report)
	})
}
