package folder

import (
	"encoding/csv"
	"errors"
	"image/png"
	"io"
	"maps"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/output/checkpoint"
	"github.com/lotka-sim/lotka/internal/output/csvread"
)

// Origin says whose a file is that has the name of a result.
type Origin int

// The origins of a file.
const (
	// Foreign is a file of which nothing says that lotka wrote it.
	Foreign Origin = iota
	// Edited is a part of an earlier result that may hold a person's work.
	Edited
	// Intact is as lotka wrote it, as far as can be told.
	Intact
)

// OriginOf returns the origin of a file that is or is not known as a part of a result, and as unchanged.
func OriginOf(inResult, unchanged bool) Origin {
	switch {
	case !inResult:
		return Foreign
	case unchanged:
		return Intact
	}
	return Edited
}

// Earlier holds the origin of each file that stands under the name of a result.
type Earlier map[string]Origin

// Present leaves out the files that are not there.
func (d Dir) Present(files Earlier) Earlier {
	maps.DeleteFunc(files, func(name string, _ Origin) bool { return !exists(d.Path(name)) })
	return files
}

// MakeWay takes an earlier result away, for a command that will write the wanted files. It removes the
// intact ones and renames the edited ones. If another file has a wanted name, it refuses and changes nothing.
func (f *Folder) MakeWay(command string, earlier Earlier, wanted []string) (warnings []string, err error) {
	for _, name := range wanted {
		if earlier[name] == Foreign && exists(f.Path(name)) {
			return nil, usage.Errorf("%s is in the way, and is not from lotka %s: move it, or choose another --out", f.Path(name), command)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(earlier)) {
		switch path := f.Path(name); earlier[name] {
		case Intact:
			err = remove(path)
		case Edited:
			kept := freeName(path, "edited")
			if err = os.Rename(path, kept); err == nil {
				warnings = append(warnings, keptWarning(path, kept))
			}
		}
		if err != nil {
			break
		}
	}
	return warnings, err
}

// InspectTable returns the header of a table that has these columns, in any form that csvread takes, or
// else nil. Unchanged says that it is spelt as lotka spells tables, which a changed digit still is.
func InspectTable(path string, columns ...string) (header []string, unchanged bool) {
	file, _, err := openRegular(path)
	if err != nil {
		return nil, false
	}
	defer func() { _ = file.Close() }() // It was only read.
	var named []csvread.Column
	for _, name := range columns {
		named = append(named, csvread.Column{Name: name})
	}
	table, err := csvread.NewReader(file, named)
	if err != nil {
		return nil, false
	}
	if _, err := file.Seek(0, io.SeekStart); err != nil || !isPlain(path) {
		return table.Header(), false
	}
	return table.Header(), hasOwnSpelling(file, table.Header())
}

// hasOwnSpelling writes the table again, and compares. No column may mix words and numbers.
func hasOwnSpelling(file io.Reader, header []string) bool {
	var read, written checkpoint.Mark
	reader, writer := csv.NewReader(io.TeeReader(file, &read)), csv.NewWriter(&written)
	reader.FieldsPerRecord = len(header)
	_, _ = reader.Read()     // The header is written as it should be.
	_ = writer.Write(header) // A mark cannot fail.
	hasWords, hasNumbers := make([]bool, len(header)), make([]bool, len(header))
	for {
		row, err := reader.Read()
		if err != nil {
			writer.Flush()
			return errors.Is(err, io.EOF) && read == written
		}
		for i, cell := range row {
			number, err := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
			hasWords[i], hasNumbers[i] = hasWords[i] || err != nil && cell != "", hasNumbers[i] || err == nil
			if hasWords[i] && hasNumbers[i] || err == nil && cell != strconv.FormatFloat(number, 'g', -1, 64) && cell != strconv.FormatFloat(number, 'f', 0, 64) {
				return false
			}
		}
		_ = writer.Write(row)
	}
}

// InspectFigure reports whether a file is a PNG of a size that figure.Panels gives. Unchanged says that
// it lacks the chunks, such as a colour profile, that editors put before the pixels.
func InspectFigure(path string) (isFigure, unchanged bool) {
	file, _, err := openRegular(path)
	if err != nil {
		return false, false
	}
	defer func() { _ = file.Close() }() // It was only read.
	config, err := png.DecodeConfig(file)
	width, height := config.Width, config.Height
	isFigure = err == nil && (width%960 == 0 && height%680 == 0 || width == 1400 && (height == 840 || height == 1200 || height%520 == 0))
	const secondChunk = 37 // the offset of its name
	var name [4]byte
	_, err = file.ReadAt(name[:], secondChunk)
	return isFigure, isFigure && err == nil && string(name[:]) == "IDAT" && isPlain(path)
}
