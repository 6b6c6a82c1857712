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
	if err := s.checkCount(len(states), "states"); err != nil {
		return err
	}
	if err := rules.CheckValue(0, float64(slices.Max(states))); err != nil {
		return err
	}
	return s.setState(&lattice.Dense{Array: s.inner.Plan.Array(), Data: states})
}

// checkCount refuses so many things unless each site has one.
func (s *Simulation) checkCount(count int, things string) error {
	switch size, replicas := s.inner.Size, s.inner.Plan.Array().Replicas; {
	case count == max(replicas, 1)*size.Sites():
		return nil
	case replicas > 0:
		return fmt.Errorf("%d %s: %d replicas of size %v have %d sites", count, things, replicas, size, replicas*size.Sites())
	default:
		return fmt.Errorf("%d %s: size %v has %d sites", count, things, size, size.Sites())
	}
}

func (s *Simulation) setState(state *lattice.Dense) error {
	if err := state.Copy(s.inner.Engine, model.Masked(s.inner.Plan.Model.Rules, state.Array, state)); err != nil {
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

// SetField replaces one field of equations, in the order of [Simulation.States]. The time and the other fields stay,
// and sites outside the landscape stay 0. Fixed edges then hold their new values.
func (s *Simulation) SetField(name string, values []float64) error {
	if s.closed {
		return errClosed
	}
	chosen, field := s.inner.Plan.Model, slices.Index(s.Columns(), name)
	switch {
	case !chosen.HasFields:
		return fmt.Errorf("%s has no fields: use SetStates for a site model, or Options.Init", chosen.Name)
	case field < 0:
		return usage.Unknown("field", name, s.Columns())
	}
	if err := s.checkCount(len(values), "values"); err != nil {
		return err
	}
	state, err := s.inner.Plan.Array().ReadAll(s.inner.Engine)
	if err != nil {
		return err
	}
	sites := state.Shape.Sites()
	for i, value := range values {
		if err := chosen.Rules.CheckValue(field, value); err != nil {
			return fmt.Errorf("at index %d: %w", i, err)
		}
		state.Element.Put(state.Data, (i/sites*state.Layers+field)*sites+i%sites, value)
	}
	return s.setState(state)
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
