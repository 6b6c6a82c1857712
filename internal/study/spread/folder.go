package spread

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"os"

	"github.com/lotka-sim/lotka/internal/core/plaintext"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/output/checkpoint"
	"github.com/lotka-sim/lotka/internal/output/folder"
)

// The files of a result.
const (
	recordFile = "spread.json"
	tableFile  = "spread.csv"
	slopesFile = "slopes.csv"
	plotFile   = "spread.png"
)

// fileNames begins with the record, so that a half written result is known as lotka's.
func fileNames() []string { return []string{recordFile, tableFile, slopesFile, plotFile} }

// Folder is where a result will be saved. It is locked from before the work until Close.
type Folder struct{ *folder.Folder }

// OpenFolder takes the folder that the settings name, or a new one under out/. It refuses one in
// which Save would fail, and changes nothing in it.
func (j *Job) OpenFolder() (Folder, error) {
	if j.settings.Out == "" {
		made, err := folder.MakeNew(j.settings.Model.Name + "-spread")
		return Folder{made}, err
	}
	made, err := folder.Make(j.settings.Out)
	if err != nil {
		return Folder{}, err
	}
	f := Folder{made}
	if err := f.checkOverwrite(j.settings.Force); err != nil {
		return Folder{}, errors.Join(err, f.Close())
	}
	return f, nil
}

func (f Folder) checkOverwrite(force bool) error {
	earlier := f.earlierFiles()
	for _, name := range fileNames() {
		if err := folder.CheckReplace(f.Path(name)); err != nil {
			return err
		}
		if origin, present := earlier[name]; present && origin == folder.Foreign {
			return usage.Errorf("%s is in the way, and is not from lotka spread: move it, or choose another --out", f.Path(name))
		}
	}
	if len(earlier) > 0 && !force {
		return usage.Errorf("%s holds an earlier spreading run: choose another --out, or replace it with --force", f.Dir)
	}
	return nil
}

// earlierFiles knows a result by its record, which has the checksums of the rest.
func (f Folder) earlierFiles() folder.Earlier {
	var record Record
	stored := f.read(recordFile)
	text, err := plaintext.Decode(stored)
	known := err == nil && json.Unmarshal(text, &record) == nil && record.Format == recordFormat
	again, _ := record.encode() // What was read as JSON can be written as JSON.
	files := folder.Earlier{recordFile: folder.OriginOf(known, bytes.Equal(stored, again))}
	for _, name := range fileNames()[1:] {
		files[name] = folder.OriginOf(known, markOf(f.read(name)) == record.Checksums[name])
	}
	return f.Present(files)
}

// read returns nothing for what cannot be a file of a result.
func (f Folder) read(name string) []byte {
	const largest = 64 << 20
	if info, err := os.Lstat(f.Path(name)); err != nil || !info.Mode().IsRegular() || info.Size() > largest {
		return nil
	}
	content, _ := os.ReadFile(f.Path(name))
	return content
}

func markOf(content []byte) (mark checkpoint.Mark) {
	_, _ = mark.Write(content) // A mark cannot fail.
	return mark
}

func (r *Record) encode() ([]byte, error) {
	var text bytes.Buffer
	err := folder.EncodeRecord(&text, r)
	return text.Bytes(), err
}

// Save replaces an earlier result. It keeps what a person has edited under another name, and warns of that.
func (f Folder) Save(r *Result) (warnings []string, err error) {
	record, contents := r.Record(), map[string][]byte{}
	record.Checksums = map[string]checkpoint.Mark{}
	for name, write := range map[string]func(io.Writer) error{tableFile: r.Table().CSV, slopesFile: r.SlopeTable().CSV, plotFile: r.Figure().PNG} {
		var content bytes.Buffer
		if err := write(&content); err != nil {
			return nil, err
		}
		contents[name], record.Checksums[name] = content.Bytes(), markOf(content.Bytes())
	}
	if contents[recordFile], err = record.encode(); err != nil {
		return nil, err
	}
	warnings, err = f.MakeWay("spread", f.earlierFiles(), fileNames())
	for _, name := range fileNames() {
		if err == nil {
			err = folder.WriteFile(f.Path(name), func(w io.Writer) error {
				_, err := w.Write(contents[name])
				return err
			})
		}
	}
	return warnings, err
}
