package backend

import (
	"errors"
	"fmt"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/opengl"
)

// Open allocates an engine with an empty lattice.
func (p *Plan) Open() (lattice.Engine, error) {
	engine, err := p.open()
	if err == nil && p.Rehearse {
		if err = p.rehearse(engine); err != nil {
			err = errors.Join(err, engine.Close())
		}
	}
	switch {
	case err == nil:
		return engine, nil
	case errors.As(err, new(startError)):
		return nil, err
	default:
		return nil, startError{p.Backend, err}
	}
}

func (p *Plan) rehearse(engine lattice.Engine) error {
	if err := engine.Begin(0, 0); err != nil {
		return err
	}
	_, err := engine.Advance(1, [][]float64{p.NewRow()})
	return err
}

type startError struct {
	backend Name
	cause   error
}

func (e startError) Error() string {
	return fmt.Sprintf("starting the %s back end: %v", e.backend, e.cause)
}
func (e startError) Unwrap() error { return e.cause }

// Cause returns why a back end refused a request or failed to start, without advice on what to do instead.
func Cause(err error) error {
	if start, ok := errors.AsType[startError](err); ok {
		err = start.cause
	}
	return opengl.Cause(usage.RefusalOf(err).Cause)
}
