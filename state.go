package lotka

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/output/npy"
)

// States returns a copy of a site model's state numbers. Site (x, y, z) has index x + Lx·(y + Ly·z).
// An ensemble has those of one replica after another.
func (s *Simulation) States() ([]uint8, error) {
	if _, err := s.siteRules(); err != nil {
		return nil, err
	}
	plan := s.inner.Plan
	dense, err := plan.Array().ReadAll(s.inner.Engine)
	if err != nil {
		return nil, err
	}
	return dense.Data, nil
}

// SetStates replaces a site model's state numbers, in the order of [Simulation.States]. The time stays,
// and sites outside the landscape stay empty.
func (s *Simulation) SetStates(states []uint8) error {
	rules, err := s.siteRules()
	if err != nil {
		return err
	}
	switch shape, array := s.inner.Size, s.inner.Plan.Array(); {
	case len(states) == array.Len():
	case array.Replicas > 0:
		return fmt.Errorf("%d states: %d replicas of size %v have %d sites", len(states), array.Replicas, shape, array.Len())
	default:
		return fmt.Errorf("%d states: size %v has %d sites", len(states), shape, shape.Sites())
	}
	if err := rules.CheckValue(0, float64(slices.Max(states))); err != nil {
		return err
	}
	array := s.inner.Plan.Array()
	if err := array.Copy(s.inner.Engine, model.Masked(rules, array, &lattice.Dense{Array: array, Data: states})); err != nil {
		return err
	}
	return s.inner.Engine.Begin(s.inner.EngineSeed(), s.inner.Step)
}

func (s *Simulation) siteRules() (model.SiteRules, error) {
	if s.closed {
		return nil, errClosed
	}
	rules, ok := s.inner.Plan.Model.Rules.(model.SiteRules)
	if !ok {
		return nil, fmt.Errorf("%s has counts or fields, not state numbers: use Field", s.inner.Plan.Model.Name)
	}
	return rules, nil
}

// Field returns, in the order of [Simulation.States], the values whose mean over the sites inside is a column:
// a field, the particles on each site, or for a site model 1 where the column counts the site and else 0.
func (s *Simulation) Field(column string) ([]float64, error) {
	if s.closed {
		return nil, errClosed
	}
	array, names := s.inner.Plan.Array(), s.Columns()
	rules, isSites := s.inner.Plan.Model.Rules.(model.SiteRules)
	if !isSites {
		names = names[:array.Layers]
	}
	index := slices.Index(names, column)
	if index < 0 {
		return nil, usage.Unknown("field", column, names)
	}
	sites := array.Shape.Sites()
	field := make([]float64, max(array.Replicas, 1)*sites)
	var counted [model.MaxStates]float64
	offset := index * sites
	if isSites {
		offset = 0
		for _, state := range rules.SiteStates().Densities[index].States {
			counted[state] = 1
		}
	}
	take := func(replica, first int, piece []byte) error { //nolint:unparam // EachReplica takes this type.
		own, end := field[replica*sites:], first+len(piece)/array.Element.Size()
		for i := max(first, offset); i < min(end, offset+sites); i++ {
			if isSites {
				own[i] = counted[piece[i-first]]
			} else {
				own[i-offset] = array.Element.Get(piece, i-first)
			}
		}
		return nil
	}
	err := array.Scan(s.inner.Engine, func(first int, piece []byte) error { return array.EachReplica(first, piece, take) })
	if err != nil {
		return nil, err
	}
	s.inner.Plan.Model.Landscape.Mask(lattice.Array{Element: lattice.Float64}, 0, memory.View[byte](field), 0)
	return field, nil
}

// Kinds returns each site's kind in the landscape, or −1 outside, in the order of [Simulation.States]. Replicas share them.
func (s *Simulation) Kinds() []int8 {
	kinds := make([]int8, s.inner.Plan.Shape.Sites())
	s.inner.Plan.Model.Landscape.Read(0, memory.View[byte](kinds))
	return kinds
}

// Digest returns the SHA-256 of the present state, which "lotka run" records as state_digest. With
// [Options.NoDigest] that is an error.
func (s *Simulation) Digest() (string, error) {
	if s.closed {
		return "", errClosed
	}
	if s.inner.Settings.NoDigest {
		return "", errors.New("the simulation has no digest, because of Options.NoDigest")
	}
	return s.inner.Digest()
}

// WriteNPY streams the state as the .npy file of "lotka export", without a copy of the lattice.
// The array has an axis for each side of [Simulation.Size].
func (s *Simulation) WriteNPY(w io.Writer) error {
	if s.closed {
		return errClosed
	}
	array := s.inner.Plan.Array()
	array.Shape = s.inner.Size
	return npy.Write(w, array, s.inner.Engine)
}
