package cli

import (
	"encoding/json"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/output/folder"
)

// makeReportFolder finds a bad --out before the long work, not after it. Names are the report's files that are known by then.
func makeReportFolder(dir string, names ...string) error {
	if dir == "" {
		return nil
	}
	for _, name := range names {
		if err := folder.CheckReplace(filepath.Join(dir, name)); err != nil {
			return err
		}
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

// warnOfReplaced calls write, and names the files in a folder whose place it gave to new ones.
func (p *Program) warnOfReplaced(dir string, write func() error) error {
	var before []fs.FileInfo
	entries, _ := os.ReadDir(dir) // Writing finds any fault of the folder.
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil {
			before = append(before, info)
		}
	}
	err := write()
	var replaced []string
	for _, old := range before {
		if now, err := os.Lstat(filepath.Join(dir, old.Name())); err == nil && !os.SameFile(old, now) {
			replaced = append(replaced, old.Name())
		}
	}
	if replaced != nil {
		p.notef("warning: replaced the earlier %s in %s; give another --out to keep a report", usage.OneLine(strings.Join(replaced, ", ")), usage.OneLine(dir))
	}
	return err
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
