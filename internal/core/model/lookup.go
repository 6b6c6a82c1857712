package model

import "slices"

// FindState returns the number of the state that a user names. Role says what the state is for.
func (s Sites) FindState(role, name string) (int, error) { return find(role+" state", name, s.States) }

// FindColumn returns the column that a user names.
func (s Sites) FindColumn(name string) (Density, error) {
	i, err := find("column", name, s.Columns())
	if err != nil {
		return Density{}, err
	}
	return s.Densities[i], nil
}

// FindParameter returns the parameter that a user names.
func (d *Definition) FindParameter(name string) (Parameter, error) {
	names := make([]string, len(d.Parameters))
	for i, parameter := range d.Parameters {
		names[i] = parameter.Name
	}
	i, err := find(d.Name+" parameter", name, names)
	if err != nil {
		return Parameter{}, err
	}
	return d.Parameters[i], nil
}

// StatesOf returns this model's number for each state of another site model, matched by name. It is false if one
// has none. Other states have no numbers. They serve only their own model, or a user's equations with the same fields.
func (m *Model) StatesOf(other *Model) (numbers []int, fits bool) {
	from, wasSites := other.Rules.(SiteRules)
	to, isSites := m.Rules.(SiteRules)
	if m.HasOwnFields() {
		return nil, other.HasFields && slices.Equal(m.Rules.Columns(), other.Rules.Columns())
	}
	if !wasSites || !isSites {
		return nil, wasSites == isSites && m.Name == other.Name && other.Source == nil
	}
	for _, name := range from.SiteStates().States {
		numbers = append(numbers, slices.Index(to.SiteStates().States, name))
	}
	return numbers, !slices.Contains(numbers, -1)
}
