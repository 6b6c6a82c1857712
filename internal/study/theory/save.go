package theory

import (
	"bufio"
	"context"
	"encoding/csv"
	"errors"
	"image/png"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/output/folder"
)

// The table of fixed points, and the figures, each of which is a .csv and a .png.
const (
	fixedPointsFile = "fixed_points.csv"
	orbitName       = "orbit"
	pairOrbitName   = "pair_orbit"
	bifurcationName = "bifurcation"
)

// Save writes the fixed points and the figures to a folder. With force they replace an earlier
// result, of whatever model. It may add warnings.
func (r *Result) Save(ctx context.Context, out string, force bool) (err error) {
	dir, err := folder.Make(out)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, dir.Close()) }()
	dir.WarnIfUnlocked(func(text string) { r.Warnings = append(r.Warnings, strings.TrimPrefix(text, "warning: ")) })
	figures, err := r.Figures(ctx)
	if err != nil {
		return err
	}
	wanted := []string{fixedPointsFile}
	for _, drawn := range figures {
		wanted = append(wanted, drawn.Name+".csv", drawn.Name+".png")
	}
	var stale []string
	for _, file := range existing(dir.Dir) {
		path, isWanted := dir.Path(file.name), slices.Contains(wanted, file.name)
		switch {
		case isWanted && !file.inResult:
			return usage.Errorf("%s is in the way, and is not from lotka meanfield: move it, or choose another --out", path)
		case !isWanted && !file.intact:
			r.Warnings = append(r.Warnings, path+" is no part of this result; it stays, since it is not as lotka meanfield writes it")
		case !force:
			return usage.Errorf("%s is in the way: choose another --out, or replace it with --force", path)
		case !isWanted:
			stale = append(stale, path)
		}
	}
	for _, path := range stale {
		if err := os.Remove(path); err != nil {
			return err
		}
	}
	for _, drawn := range figures {
		if err := drawn.Save(out); err != nil {
			return err
		}
	}
	return r.FixedPoints.Save(dir.Path(fixedPointsFile))
}

// existingFile has a name that Save can write. A folder keeps no list of what was saved in it, so
// files are known by their content.
type existingFile struct {
	name string
	// intact is true for a file just as Save writes it. inResult is also true for one that has been
	// edited since, but has such a file as its companion.
	intact, inResult bool
}

func existing(dir folder.Dir) (files []existingFile) {
	add := func(name string, intact, inResult bool) {
		if _, err := os.Lstat(dir.Path(name)); err == nil {
			files = append(files, existingFile{name, intact, inResult})
		}
	}
	columns, hasPoints := readPoints(dir.Path(fixedPointsFile))
	for _, name := range []string{orbitName, pairOrbitName, bifurcationName} {
		header, hasTable := readTable(dir.Path(name+".csv"), name != bifurcationName)
		hasPicture := isPicture(dir.Path(name + ".png"))
		if name == bifurcationName {
			hasTable = hasTable && slices.Equal(header, bifurcationColumns())
		} else {
			// Anyone may write a series: it takes the model's columns, or the picture, to know an orbit.
			hasTable = hasTable && header[0] == "t" && (hasPicture || hasPoints && slices.Equal(header[1:], columns))
		}
		hasPicture = hasPicture && (hasTable || hasPoints)
		inResult := hasTable || hasPicture
		if name == orbitName {
			inResult = inResult || hasPoints
			add(fixedPointsFile, hasPoints, inResult)
		}
		add(name+".csv", hasTable, inResult)
		add(name+".png", hasPicture, inResult)
	}
	return files
}

// readPoints returns the model's columns in a table of fixed points.
func readPoints(path string) (columns []string, ok bool) {
	header, ok := readTable(path, false)
	for _, last := range [][]string{pointColumns(), attractorColumns()} {
		if end := len(header) - len(last); ok && end > 1 && header[0] == "theory" && slices.Equal(header[end:], last) {
			return header[1:end], true
		}
	}
	return nil, false
}

// readTable returns the header of a plain file that is a table. That of an orbit must begin at
// t = 0, and hold nothing but numbers in their shortest form.
func readTable(path string, isOrbit bool) (header []string, ok bool) {
	ok = readPlain(path, func(file io.Reader) bool {
		reader := csv.NewReader(bufio.NewReader(file))
		var err error
		if header, err = reader.Read(); err != nil {
			return false
		}
		for rows := 0; ; rows++ {
			row, err := reader.Read()
			if err != nil {
				return errors.Is(err, io.EOF) && (rows > 0 || !isOrbit)
			}
			if isOrbit && (rows == 0 && row[0] != "0" || slices.ContainsFunc(row, isNoNumber)) {
				return false
			}
		}
	})
	return header, ok
}

func isNoNumber(cell string) bool {
	number, err := strconv.ParseFloat(cell, 64)
	return cell != "" && (err != nil || strconv.FormatFloat(number, 'g', -1, 64) != cell)
}

// isPicture reports whether a plain file is a PNG of the size of a figure with one plot, or with two.
func isPicture(path string) bool {
	return readPlain(path, func(file io.Reader) bool {
		config, err := png.DecodeConfig(file)
		return err == nil && (config.Width == 1400 && config.Height == 840 || config.Width == 1920 && config.Height == 680)
	})
}

// readPlain is false for a link, a folder or a pipe, none of which Save makes.
func readPlain(path string, accept func(io.Reader) bool) bool {
	if info, err := os.Lstat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	ok := accept(file)
	return file.Close() == nil && ok
}
