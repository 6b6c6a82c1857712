package model

import "slices"

// FaultError ends a run that would fail in the same way if it were resumed.
type FaultError string

func (e FaultError) Error() string { return string(e) }

// Monitor judges the faults and the means of a run of equations. Values that are not finite always end the run.
type Monitor struct {
	rules    FieldRules
	dim      int
	numerics Numerics
	// firstMeans are the earliest that it has seen, at firstStep.
	firstMeans []float64
	firstStep  int64
	warning    string
	failure    error
}

// NewMonitor returns a monitor that has seen nothing.
func NewMonitor(rules FieldRules, dim int, n Numerics) Monitor {
	return Monitor{rules: rules, dim: dim, numerics: n}
}

// Warning implements lattice.Warner.
func (m *Monitor) Warning() string { return m.warning }

// Failure returns the error that has ended the run, if any.
func (m *Monitor) Failure() error { return m.failure }

// JudgeFault takes the earliest fault since the last call, and returns Failure.
func (m *Monitor) JudgeFault(f *Fault) error {
	if f.Cause != NoFault && m.failure == nil {
		m.rules.judge(m, f)
	}
	return m.failure
}

// JudgeMeans takes the means at a step, and returns Failure.
func (m *Monitor) JudgeMeans(means []float64, step int64) error {
	var fields uint8
	for field, mean := range means {
		if !isFinite(mean) {
			fields |= 1 << field
		}
	}
	if fields != 0 {
		return m.JudgeFault(&Fault{Step: step, Cause: NotFinite, Fields: fields})
	}
	if m.firstMeans == nil {
		m.firstMeans, m.firstStep = slices.Clone(means), step
	}
	// 64 bits would need 10¹² steps to lose as much.
	if h, ok := m.rules.(Hawick); ok && m.warning == "" && m.numerics.Precision == 32 && step%RoundingEvery == 0 {
		m.warning = h.lostInRounding([2]float64(means), step, m.dim, m.numerics)
	}
	return m.failure
}
