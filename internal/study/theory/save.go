package theory

import (
	"context"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/output/folder"
)

// integralColumn ends an orbit that has a conserved quantity.
const integralColumn = "first_integral"

// The tables, and the figures, each of which is a .csv and a .png.
const (
	fixedPointsFile   = "fixed_points.csv"
	instabilitiesFile = "instabilities.csv"
	dispersionName    = "dispersion"
	orbitName         = "orbit"
	pairOrbitName     = "pair_orbit"
	bifurcationName   = "bifurcation"
)

// Save writes the tables and the figures to a folder. With force they replace an earlier
// result, of whatever model. It may add warnings.
func (r *Result) Save(ctx context.Context, out string, force bool) (err error) {
	dir, err := folder.Make(out)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, dir.Close()) }()
	warn := func(text string) { r.Warnings = append(r.Warnings, strings.TrimPrefix(text, "warning: ")) }
	dir.WarnIfUnlocked(warn)
	figures, err := r.Figures(ctx)
	if err != nil {
		return err
	}
	wanted := []string{fixedPointsFile}
	if r.Instabilities != nil {
		wanted = append(wanted, instabilitiesFile)
	}
	for _, drawn := range figures {
		wanted = append(wanted, drawn.Name+".csv", drawn.Name+".png")
	}
	earlier := earlierFiles(dir.Dir)
	for _, name := range slices.Sorted(maps.Keys(earlier)) {
		switch origin := earlier[name]; {
		case origin != folder.Intact && !slices.Contains(wanted, name):
			r.Warnings = append(r.Warnings, dir.Path(name)+" is no part of this result; it stays, since it may not be as lotka meanfield wrote it")
			delete(earlier, name)
		case origin != folder.Foreign && !force:
			return usage.Errorf("%s is in the way: choose another --out, or replace it with --force", dir.Path(name))
		}
	}
	warnings, err := dir.MakeWay("meanfield", earlier, wanted)
	for _, warning := range warnings {
		warn(warning)
	}
	if err != nil {
		return err
	}
	for _, drawn := range figures {
		if err := drawn.Save(out); err != nil {
			return err
		}
	}
	if r.Instabilities != nil {
		if err := r.Instabilities.Save(dir.Path(instabilitiesFile)); err != nil {
			return err
		}
	}
	return r.FixedPoints.Save(dir.Path(fixedPointsFile))
}

// earlierFiles returns the files with names that Save can write. A folder keeps no list of what was saved
// in it, so they are known by their content, or as the companions of one that is.
func earlierFiles(dir folder.Dir) folder.Earlier {
	files := folder.Earlier{}
	columns, pointsUnchanged := readPoints(dir.Path(fixedPointsFile))
	hasPoints := columns != nil
	for _, name := range []string{orbitName, pairOrbitName, bifurcationName, dispersionName} {
		// Anyone may write a series: it takes the model's columns to know an orbit.
		known := slices.Concat([]string{"t"}, columns)
		switch name {
		case bifurcationName:
			known = bifurcationColumns()
		case dispersionName:
			known = dispersionColumns()
		}
		header, tableUnchanged := folder.InspectTable(dir.Path(name+".csv"), known...)
		isFigure, figureUnchanged := folder.InspectFigure(dir.Path(name + ".png"))
		hasTable := header != nil && (len(known) > 1 || isFigure)
		inResult := hasTable || hasPoints && (isFigure || name == orbitName)
		if name == orbitName {
			files[fixedPointsFile] = folder.OriginOf(inResult, pointsUnchanged)
			if len(header) == len(known)+1 && hasPoints {
				known = append(known, integralColumn)
			}
		}
		files[name+".csv"] = folder.OriginOf(inResult, tableUnchanged && slices.Equal(header, known))
		files[name+".png"] = folder.OriginOf(inResult, figureUnchanged)
	}
	header, unchanged := folder.InspectTable(dir.Path(instabilitiesFile), "theory", "fastest_k", "wavelength")
	isWhole := slices.Equal(header, slices.Concat([]string{"theory"}, columns, bandColumns()))
	files[instabilitiesFile] = folder.OriginOf(header != nil, unchanged && isWhole)
	return dir.Present(files)
}

// readPoints returns the model's columns in a table of fixed points, or nil.
func readPoints(path string) (columns []string, unchanged bool) {
	for _, last := range [][]string{pointColumns(), attractorColumns()} {
		header, unchanged := folder.InspectTable(path, append([]string{"theory"}, last[1:]...)...)
		// A state may have the name of the column that follows the states.
		first, end := slices.Index(header, "theory")+1, slices.Index(header, last[1])-1
		if first > 0 && end > first {
			return header[first:end], unchanged && first == 1 && slices.Equal(header[end:], last)
		}
	}
	return nil, false
}
