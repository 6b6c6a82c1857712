package opengl

// Readback carries data to the host while the GPU goes on with later commands.
type Readback struct {
	context *Context
	staging *Buffer
}

// NewReadback returns a readback of up to size bytes at a time. It lives as long as the context.
func (c *Context) NewReadback(size int) *Readback { return &Readback{c, c.allocate(size, true)} }

// Start takes a copy of a range as the commands so far leave it, and does not wait.
func (r *Readback) Start(from Range) {
	r.context.Copy(r.staging, 0, from)
	r.context.Flush()
}

// Wait fills data from the copy that was last started. With an error, data is worthless.
func (r *Readback) Wait(data []byte) error {
	c := r.context
	if c.valid(r.staging.Range(0, len(data))) && len(data) > 0 {
		c.read(r.staging, data)
	}
	return c.check()
}
