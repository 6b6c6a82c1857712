package sim

// SpreadSettings are those that only lotka spread uses.
type SpreadSettings struct{}

func spreadKeys() []Key { return nil }
