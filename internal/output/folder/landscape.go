package folder

import (
	"errors"
	"fmt"
	"slices"

	"github.com/lotka-sim/lotka/internal/core/landscape"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/output/mapfile"
)

// World is the members of run.json that give the lattice a shape.
type World struct {
	// Landscape is a formula, or the path of a map if there is a LandscapeDigest.
	Landscape       string `json:"landscape,omitempty"`
	LandscapeDigest string `json:"landscape_digest,omitempty"`
	Edges           string `json:"edges,omitempty"`
	// KindSites holds the number of sites of each kind, and KindColors their colours in a picture.
	KindSites  []int    `json:"kind_sites,omitempty"`
	KindColors []string `json:"kind_colors,omitempty"`
}

// IsShaped reports whether the run has a landscape or a closed edge.
func (w World) IsShaped() bool { return w.Landscape != "" || w.Edges != "" }

// Sites returns the number of sites inside, which densities refer to.
func (r *Record) Sites() (sites int) {
	for _, count := range r.KindSites {
		sites += count
	}
	if sites == 0 {
		return r.Size.Sites()
	}
	return sites
}

// ModelOnLandscape is Model, with the run's landscape and edges. A map comes from the checkpoint, or
// without one from its own file.
func (r *Record) ModelOnLandscape() (built *model.Model, err error) {
	if r.placed != nil {
		return r.placed, nil
	}
	if built, err = r.Model(); err != nil || !r.IsShaped() {
		return built, err
	}
	spec := landscape.Spec{Shape: r.Size, Formula: r.Landscape, Seed: r.Seed}
	if spec.Edges, err = landscape.ParseEdges(r.Edges, len(r.Size)); err == nil && r.LandscapeDigest != "" {
		spec.Formula = ""
		spec.Map, err = r.findMap()
	}
	if err == nil {
		built, err = built.On(spec)
	}
	if err != nil {
		return nil, err
	}
	if !slices.Equal(built.Landscape.Counts, r.KindSites) {
		return nil, usage.Errorf("landscape %.60q now has %v sites of its kinds, but the run had %v: restore %s, or use the machine that it ran on",
			r.Landscape, built.Landscape.Counts, r.KindSites, RecordFile)
	}
	r.placed = built
	return built, nil
}

func (r *Record) mapInCheckpoint(digest string) (found *landscape.Map, err error) {
	c, err := r.dir.OpenCheckpoint(func(c *Checkpoint) (err error) {
		if c.Record.LandscapeDigest != digest {
			return errors.New("it has another landscape")
		}
		found, err = c.ReadMap()
		return err
	})
	if err != nil {
		return nil, err
	}
	return found, c.Close()
}

func (r *Record) findMap() (*landscape.Map, error) {
	if r.carried != nil {
		return r.carried()
	}
	if found, err := r.mapInCheckpoint(r.LandscapeDigest); err == nil {
		return found, nil
	}
	// The landscape may have come from a run that took it from this one in turn.
	if other, err := Dir(r.Landscape).Record(); err == nil && other.LandscapeDigest != "" {
		if found, err := other.mapInCheckpoint(r.LandscapeDigest); err == nil {
			return found, nil
		}
		return nil, usage.Errorf("neither this run nor that in %s has a checkpoint with its landscape: start a new run", r.Landscape)
	}
	file, err := ReadMap(r.Landscape)
	if err != nil {
		return nil, fmt.Errorf("no checkpoint carries the run's landscape: %w", err)
	}
	if file.Digest() != r.LandscapeDigest {
		return nil, usage.Errorf("%s has changed since the run began, and no checkpoint carries it: restore it, or start a new run", r.Landscape)
	}
	return file.Map, nil
}

// ReadMap reads a landscape from a file, or takes that of the run in a folder.
func ReadMap(path string) (*mapfile.File, error) {
	if !Dir(path).isDir() {
		return mapfile.Read(path)
	}
	record, err := Dir(path).CheckedRecord()
	switch {
	case err != nil:
		return nil, err
	case record.Landscape == "":
		return nil, usage.Errorf("the run in %s has no landscape: leave --landscape out", path)
	case record.Size.Sites() > landscape.MaxMapSites:
		return nil, usage.Errorf("the landscape of %s has more than the limit of 2^30 sites: give its formula and its --seed", path)
	}
	built, err := record.ModelOnLandscape()
	if err != nil {
		return nil, err
	}
	return &mapfile.File{Map: &landscape.Map{Kinds: built.Landscape.All()}, Size: record.Size, Colors: record.KindColors}, nil
}
