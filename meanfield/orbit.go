package meanfield

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Orbit integrates from a start, and returns the states at the times 0, interval, …, count·interval.
// Each step keeps the relative error of every variable below 1e-11, however far apart the rates are.
// A value below 2e-308 is returned as 0, but is followed all the same, a little less closely.
//
// If the orbit blows up or would take more than a few seconds, Orbit returns the states so far with
// an error. If it magnifies small errors until they show, as chaos does, Orbit returns all states
// with an error that says from when.
func (s *System) Orbit(start []float64, interval float64, count int) ([][]float64, error) {
	// A second, coarser integration shows what has become of the errors of all steps.
	const tolerance, coarseTolerance, agreement, comparisons = 1e-11, 1e-9, 1e-3, 64
	n, values, err := s.begin(start)
	if err != nil {
		return nil, err
	}
	if !(interval > 0) || !finite(interval) || count < 0 {
		return nil, errors.New("an orbit needs a positive interval and a count from 0 up")
	}
	orbit := [][]float64{n.state(floatAll(values))}
	fine, coarse := newStepper(n, values, interval, tolerance), newStepper(n, values, interval, coarseTolerance)
	var doubt error
	for row, agreed := 1, 0; row <= count; row++ {
		if err := fine.advance(interval); err != nil {
			if err = fmt.Errorf("after t = %.6g the orbit %w", float64(row-1)*interval, err); doubt != nil {
				err = fmt.Errorf("%w; %w", doubt, err)
			}
			return orbit, err
		}
		orbit = append(orbit, n.state(floatAll(fine.now.variables())))
		if doubt != nil || row-agreed <= count/comparisons && row < count {
			continue
		}
		if coarse.advance(float64(row-agreed)*interval) != nil || !agree(fine.now.variables(), coarse.now.variables(), agreement) {
			doubt = fmt.Errorf("after t = %.6g the orbit may have drifted, as in chaos or over thousands of cycles: trust its shape from there on, but not its values", float64(agreed)*interval)
		}
		agreed = row
	}
	return orbit, doubt
}

// begin returns the network for a start, and its variables.
func (s *System) begin(start []float64) (*network, []wide, error) {
	if err := s.check(start); err != nil {
		return nil, nil, err
	}
	n := s.network
	if s.forStart != nil {
		n = s.forStart(start)
	}
	values := n.pack(start)
	plain := floatAll(values)
	switch {
	case slices.Min(plain) < -slack || slices.Max(plain) > n.ceiling+slack:
		return nil, nil, fmt.Errorf("the start %v is no state of the model: give densities from 0 to %v, and of states no more than 1 in all", start, n.ceiling)
	case n.shares && math.Abs(floats.Sum(plain)-1) > slack || !floats.EqualApprox(n.unpack(plain)[:len(start)], start, slack):
		return nil, nil, fmt.Errorf("the start %v does not add up: the densities must make 1, and each state's pairs its density", start)
	}
	for i, x := range values {
		if x.fraction < 0 {
			values[i] = wide{}
		}
	}
	return n, values, nil
}

// agree reports whether all values that a float64 can show are within a relative tolerance.
func agree(a, b []wide, tolerance float64) bool {
	return slices.EqualFunc(a, b, func(x, y wide) bool {
		return x.float() == 0 && y.float() == 0 || math.Abs(x.over(y).log()) <= tolerance
	})
}
