package model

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
