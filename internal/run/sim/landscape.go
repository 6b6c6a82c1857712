package sim

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/formula"
	"github.com/lotka-sim/lotka/internal/core/landscape"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/output/folder"
	"github.com/lotka-sim/lotka/internal/output/mapfile"
)

// LandscapeNote begins the note that counts the sites of each kind.
const LandscapeNote = "landscape: "

// ParseLandscape reads a landscape's formula as it would be on a lattice of three dimensions.
func ParseLandscape(text string, d *model.Definition) (*formula.Node, error) {
	tree, err := formula.Parse(text, formula.Scope{Parameters: d.FormulaNames(), Dim: 3})
	if err != nil {
		return nil, fmt.Errorf("landscape %w", err)
	}
	return tree, nil
}

// NamesMap reports whether a landscape's text is the path of a file or a run's folder, seen from a folder.
// What reads as a formula is one.
func NamesMap(text, from string, d *model.Definition) bool {
	if _, err := ParseLandscape(text, d); err == nil || text == "" {
		return false
	}
	if mapfile.IsPath(text) || filepath.IsAbs(text) || strings.HasPrefix(text, "./") || strings.HasPrefix(text, "../") {
		return true
	}
	return folder.Dir(filepath.Join(from, text)).HoldsRun()
}

// AsPath spells a path so that it cannot pass for a formula.
func AsPath(path string, d *model.Definition) string {
	if _, err := ParseLandscape(path, d); err == nil {
		return "./" + path
	}
	return path
}

// WithMap returns settings that have read the landscape's file, if it has one. Resolve then need not.
func (s Settings) WithMap() (_ Settings, err error) {
	switch {
	case s.Map != nil || s.Landscape == "" || s.stored:
	case NamesMap(s.Landscape, "", s.Model):
		s.Map, err = folder.ReadMap(s.Landscape)
	case folder.Dir(s.Landscape).HoldsRun():
		err = usage.Errorf("landscape %s is both a formula and a run's folder: write %s for the run, or '(%[1]s)' for the formula", s.Landscape, AsPath(s.Landscape, s.Model))
	}
	return s, err
}

// LandscapeSpec describes the landscape of settings that have read their map. It leaves out the edges.
func (s Settings) LandscapeSpec(shape lattice.Shape, seed uint64) landscape.Spec {
	if s.Map != nil {
		return landscape.Spec{Shape: shape, Seed: seed, Map: s.Map.Map}
	}
	return landscape.Spec{Shape: shape, Seed: seed, Formula: s.Landscape}
}

// HasClosedEdge counts a fixed one too. It needs no dimension, for the commands that make no lattice.
func (s Settings) HasClosedEdge() bool {
	edges, _ := landscape.EdgeWords(s.Edges) // The key has checked its words, and no words are not closed.
	return slices.ContainsFunc(edges, func(edge landscape.Edge) bool { return edge != landscape.Periodic })
}

func setLandscape(s *Settings, v value) (err error) {
	s.Landscape, err = v.nonEmpty()
	s.Map = nil
	return err
}

func setEdges(s *Settings, v value) (err error) {
	s.Edges = strings.TrimSpace(v.text)
	_, err = landscape.EdgeWords(v.text)
	return err
}

// place puts the model on the job's landscape, within its edges.
func (j *Job) place(chosen *model.Model, shape lattice.Shape) (_ *model.Model, err error) {
	s := j.Settings
	spec := s.LandscapeSpec(shape, j.Seed)
	if spec.Edges, err = j.edges(shape); err != nil {
		return nil, err
	}
	if s.Landscape == "" && model.WorldOf(chosen.Rules).ByKind() {
		return nil, usage.Errorf("a list gives a value for each kind of site, but there is no --landscape: give one, or use 'lotka sweep --vary' to run several values")
	}
	if (spec.Formula != "" || model.UsesPlace(chosen.Rules)) && !slices.Equal(j.Size[:len(shape)], shape) {
		return nil, usage.Errorf("size %v: a side of 1 is an axis left out, which would rename the axes of the formulas; give size %v", j.Size, shape)
	}
	if s.Landscape == "" && spec.Edges == (landscape.Edges{}) {
		return chosen, nil
	}
	if err := j.checkRoom(chosen, spec); err != nil {
		return nil, err
	}
	placed, err := chosen.On(spec)
	switch {
	case errors.As(err, new(*formula.Error)) && strings.Contains(s.Landscape, "/") && !strings.ContainsAny(s.Landscape, " ()<>"):
		return nil, fmt.Errorf("%w; nor is it the folder of a run", err)
	case err == nil && s.Landscape != "":
		j.noteLandscape(placed)
	}
	return placed, err
}

// checkRoom refuses a lattice that is too large even without its kinds, before minutes go to counting those.
func (j *Job) checkRoom(chosen *model.Model, spec landscape.Spec) error {
	const countedAtOnce = 1 << 27
	if spec.Formula == "" || spec.Shape.Sites() <= countedAtOnce {
		return nil
	}
	bare, err := chosen.On(landscape.Spec{Shape: spec.Shape, Edges: spec.Edges})
	if err != nil {
		return err
	}
	request := j.Settings.request(bare, spec.Shape)
	request.Workload.Faster = backend.CPU // No trial is needed for that.
	_, err = j.Settings.plan(request)
	return err
}

// edges takes a word for each side that was given, or for each that is left.
func (j *Job) edges(shape lattice.Shape) (edges landscape.Edges, err error) {
	given, err := landscape.ParseEdges(j.Settings.Edges, len(j.Size))
	if err != nil || len(shape) == len(j.Size) {
		return landscape.ParseEdges(j.Settings.Edges, len(shape))
	}
	axis := 0
	for i, side := range j.Size {
		if side > 1 {
			edges[axis], axis = given[i], axis+1
		}
	}
	return edges, nil
}

func (j *Job) noteLandscape(placed *model.Model) {
	s, land, world := j.Settings, placed.Landscape, model.WorldOf(placed.Rules)
	var parts []string
	for kind, sites := range land.Counts {
		if parts = append(parts, fmt.Sprintf("kind %d has %d sites", kind, sites)); s.Map != nil && kind < len(s.Map.Colors) {
			parts[kind] = fmt.Sprintf("kind %d is %s, with %d sites", kind, s.Map.Colors[kind], sites)
		}
	}
	if land.HasOutside() {
		parts = append(parts, fmt.Sprintf("%d sites are outside", land.Shape.Sites()-land.Inside()))
	}
	j.Notes = append(j.Notes, LandscapeNote+strings.Join(parts, "; "))
	if s.Map != nil && s.Map.Warning != "" {
		j.warn("%s", s.Map.Warning)
	}
	switch listed := world.Listed(); {
	case listed > land.Kinds():
		j.warn("there are values for %d kinds, but the landscape has no site of kind %d or above", listed, land.Kinds())
	case !world.ByKind() && land.Kinds() > 1:
		j.warn("all %d kinds have the same values: give a parameter a list with a value for each, in square brackets", land.Kinds())
	}
	if land.IsRandom() && s.Replicas > 1 {
		j.Notes = append(j.Notes, "all replicas share one landscape; 'lotka sweep --replicas' draws one for each")
	}
	if tree, err := ParseLandscape(land.Formula, placed.Definition); err == nil {
		for _, axis := range []string{"x", "y", "z"} {
			if slices.Contains(tree.Parameters(), axis) {
				j.warn("in the landscape, %s is the model's parameter and not the coordinate: rename the parameter if you mean that", axis)
			}
		}
	}
}

func (j *Job) warn(format string, args ...any) {
	j.Notes = append(j.Notes, "warning: "+fmt.Sprintf(format, args...))
}

// world describes the job's landscape for its record.
func (j *Job) world() (world folder.World, err error) {
	land := j.Plan.Model.Landscape
	if land == nil {
		return world, nil
	}
	world = folder.World{Landscape: land.Formula, Edges: land.Edges.Text(len(land.Shape)), KindSites: land.Counts}
	if land.Map != nil {
		world.LandscapeDigest, world.KindColors = land.Map.Digest(), j.Settings.Map.Colors
		world.Landscape, err = filepath.Abs(j.Settings.Landscape)
	}
	return world, err
}
