package opengl

import "fmt"

// Context issues commands, which take effect in order: it puts the barriers between them. It may
// be used only inside Do. After a failure its methods do nothing, and Do returns that failure.
type Context struct {
	Limits Limits

	driver     driver
	instrument Instrument
	work       Work
	err        error
	buffers    map[*Buffer]bool
	programs   []*Program
	staging    *Buffer
	// pendingBarriers holds the barriers that have not been issued since the last dispatch.
	pendingBarriers uint32
	// dry says that dispatches are only counted.
	dry bool
	// together says that the next dispatch need not wait for the last.
	together bool
	// queued estimates the instructions since the last flush.
	queued float64
}

// Err returns the first failure so far.
func (c *Context) Err() error { return c.err }

// Finish waits for the GPU, and reports whether its results can be trusted. After it, a context
// that shares the buffers may read them in any way.
func (c *Context) Finish() error {
	if c.err == nil {
		c.barrier(barrierAll)
		c.driver.finish()
		c.queued = 0
	}
	return c.check()
}

func (c *Context) check() error {
	if c.err == nil {
		c.err = c.driver.fault()
	}
	return c.err
}

func (c *Context) failf(format string, args ...any) {
	if c.err == nil {
		c.err = fmt.Errorf("OpenGL: "+format, args...)
	}
}

// barrier makes what shaders have written visible to the named kinds of access.
func (c *Context) barrier(bits uint32) {
	if bits &= c.pendingBarriers; bits != 0 {
		if bits&^(barrierUpdate|barrierStorage) != 0 {
			bits = barrierAll // Unassigned bits are legal only as part of "all".
		}
		c.driver.barrier(bits)
		c.pendingBarriers &^= bits
	}
}

func (c *Context) close() {
	for buffer := range c.buffers {
		c.Free(buffer)
	}
	for _, program := range c.programs {
		c.driver.deleteProgram(program.id)
	}
	c.driver.close()
}
