package opengl

import (
	"errors"
	"fmt"
	"runtime"
)

// The faults of a device. After either, nothing on it can be trusted, and every Do fails.
var (
	ErrLost        = fmt.Errorf("%w and the lattice on it is lost; resume from the last checkpoint, with --backend cpu if it happens again", errReset)
	ErrOutOfMemory = fmt.Errorf("%w; use a smaller --size or --backend cpu", errFull)

	errReset = errors.New("the GPU was reset")
	errFull  = errors.New("the GPU is out of memory")
)

// Cause returns a fault of the device without its advice, which is for runs under way. Other errors stay as they are.
func Cause(err error) error {
	for _, cause := range []error{errReset, errFull} {
		if errors.Is(err, cause) {
			return cause
		}
	}
	return err
}

var errClosed = errors.New("the GPU is closed")

// Device is one OpenGL context and the thread that it lives on. Its methods are called from one
// goroutine at a time.
type Device struct {
	Info
	context *Context
	calls   chan func()
	done    chan struct{}
}

// Open makes a new context on the device.
func (i Info) Open() (*Device, error) {
	if i.connect == nil {
		return nil, errors.New("no GPU has been chosen")
	}
	d := &Device{Info: i, calls: make(chan func()), done: make(chan struct{})}
	go d.serve(d.calls)
	var err error
	d.call(func() {
		var raw driver
		if raw, err = i.connect(); err == nil {
			d.context = &Context{Limits: i.Limits, instrument: i.Instrument, driver: raw, buffers: map[*Buffer]bool{}}
		}
	})
	if err != nil {
		close(d.calls)
		return nil, err
	}
	return d, nil
}

func (d *Device) serve(calls <-chan func()) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	for f := range calls {
		f()
		d.done <- struct{}{}
	}
}

func (d *Device) call(f func()) {
	d.calls <- f
	<-d.done
}

// Do runs f on the device's thread, and returns the first failure of any call that it made, or else
// f's own error. It does not wait for the GPU, unless f downloads or calls Finish. Buffers and
// programs live from one Do to the next. Calls of Do must not be nested.
func (d *Device) Do(f func(*Context) error) error {
	if d.context == nil {
		return errClosed
	}
	var err error
	d.call(func() {
		c := d.context
		if c.err == nil {
			err = f(c)
		}
		if fault := c.check(); fault != nil {
			err = fault
		}
	})
	return err
}

// Close frees every buffer and program, and the context. Calling it again does nothing.
func (d *Device) Close() error {
	if d.context != nil {
		d.call(d.context.close)
		close(d.calls)
		d.context = nil
	}
	return nil
}
