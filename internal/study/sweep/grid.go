package sweep

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/run/sim"
	"github.com/lotka-sim/lotka/internal/scheme/stream"
)

// point is one setting of all axes.
type point struct {
	// indices holds the index of its value on each axis.
	indices []int
	values  []string
	// name does not depend on the order of the axes, nor on their other values.
	name string
	task Task

	sites, bytes int
	// A bundle holds so many replicas, and pays if the sweep needs fewest of them. That is 0 if it never does.
	bundle, fewest int
	// seriesBytes is the memory of one replica's series.
	seriesBytes int
	numerics    model.Numerics
	steps       int64
	backend     backend.Name
	stream      int
	rules       model.Rules
	// lostSide marks a size with a side of 1.
	lostSide bool
}

// runKey names one replica of a point.
type runKey struct {
	Point   string `json:"point"`
	Replica int    `json:"replica"`
}

// seed is that of the run, or of its point's ensemble. It has 53 bits, so that it survives tools that read all numbers as floats.
func (k runKey) seed(sweep uint64, inEnsemble bool) uint64 {
	if inEnsemble {
		k.Replica = 0
	}
	sum := sha256.Sum256(fmt.Appendf(nil, "%d %s %d", sweep, k.Point, k.Replica))
	return binary.LittleEndian.Uint64(sum[:]) >> 11
}

// grid holds every point, the last axis running fastest.
type grid struct {
	points  []point
	columns []string
	notes   pointNotes
}

// grid checks all points before any is run.
func (s Sweep) grid() (*grid, error) {
	count := 1.0
	for i, axis := range s.Axes {
		count *= float64(len(axis.Values))
		if slices.ContainsFunc(s.Axes[:i], func(other Axis) bool { return other.Name == axis.Name }) {
			return nil, usage.Errorf("%s is varied twice: give all its values to one --vary, as in a,b,c", axis.Name)
		}
	}
	if s.Replicas < 1 {
		return nil, usage.Errorf("replicas %d: give a whole number from 1 up", s.Replicas)
	}
	if runs := count * float64(s.Replicas); count > MaxPoints || runs > MaxRuns {
		return nil, usage.Errorf("%.6g points and %.6g runs: the limits are %d and %d; use fewer values or replicas", count, runs, MaxPoints, MaxRuns)
	}
	g := &grid{points: make([]point, int(count))}
	for index := range g.points {
		if err := g.fill(s, index); err != nil {
			return nil, err
		}
	}
	return g, nil
}

func (g *grid) fill(s Sweep, index int) error {
	p, settings := &g.points[index], s.Settings.Clone()
	p.indices, p.values = make([]int, len(s.Axes)), make([]string, len(s.Axes))
	var pairs []string
	for i, axis := range slices.Backward(s.Axes) {
		p.indices[i], index = index%len(axis.Values), index/len(axis.Values)
		p.values[i] = axis.Values[p.indices[i]]
		pairs = append(pairs, axis.Name+"="+p.values[i])
		if err := axis.apply(&settings, p.values[i]); err != nil {
			return err
		}
	}
	slices.Sort(pairs)
	p.name, p.task = strings.Join(pairs, ","), taskOf(settings, s.BurnIn)
	// Auto chooses later, for those runs that are still to do.
	job, err := p.task.resolve(s.Prepare.planning(func(r *backend.Request) { r.Workload.Faster = backend.CPU }))
	if err == nil && settings.Model.HasOwnFields() {
		err = job.CheckInit() // Their diffusion, and so the limit of dt, may depend on the state.
	}
	if err != nil {
		return err
	}
	p.sites, p.bytes, p.backend = job.Plan.Shape.Sites(), job.Plan.Bytes+int(job.Rows())*(128+16*len(job.Columns())), job.Plan.Backend
	p.steps, p.rules, p.lostSide, g.columns = job.Steps, job.Plan.Model.Rules, len(job.Size) != len(job.Plan.Shape), job.Columns()
	p.stream, p.numerics, p.seriesBytes = job.Plan.Stream, job.Plan.Numerics, 8*int(job.Rows())*len(job.Columns())
	// Replicas that run together share a landscape, so their scatter would leave out that of the disorder.
	drawsLandscapes := job.Plan.Model.Landscape.IsRandom()
	if p.backend != backend.Reference && s.Replicas > 1 && !drawsLandscapes {
		p.bundle, p.fewest = stream.Bundle(p.rules, job.Plan.Shape), stream.FewestReplicas(p.rules, job.Plan.Shape)
	}
	for _, note := range slices.Concat(settings.Notes(), job.Notes) {
		if drawsLandscapes && strings.HasPrefix(note, sim.LandscapeNote) {
			note = "each run draws a landscape of its own"
		}
		g.notes.add(note, p)
	}
	for _, warning := range job.StartWarnings() {
		g.notes.add("warning: "+warning, p)
	}
	if s.Replicas > 1 && !drawsLandscapes && job.HasFixedStart() {
		g.notes.add("warning: "+sim.SameReplicas, p)
	}
	if model.WorldOf(p.rules).Forced() {
		g.notes.add("the rates change in time, so means, fluctuations and frequencies include the response to that", p)
	}
	return checkLength(job, s.BurnIn)
}

func checkLength(job *sim.Job, burnIn *float64) error {
	length := job.TimeAt(job.Steps)
	switch {
	case job.Rows() > MaxRows:
		return usage.Errorf("time %v gives %d samples a run, more than a sweep's limit of %d: use a larger --sample", length, job.Rows(), MaxRows)
	case job.Rows() < 2:
		return usage.Errorf("time %v gives nothing to average: use a --time above --sample", length)
	case burnIn != nil && !(*burnIn >= 0 && *burnIn < length):
		return usage.Errorf("burn-in %v: give a time from 0 to below the runs' length of %v", *burnIn, length)
	}
	return nil
}
