package opengl

import "github.com/lotka-sim/lotka/internal/core/memory"

// Alignment divides the offset of every bound range. It is the most that any driver may ask for.
const Alignment = 256

// stagingBytes is the most that moves between host and device in one call.
const stagingBytes = 8 << 20

// Buffer is memory on the device.
type Buffer struct {
	id   uint32
	size int
}

// Range is part of a buffer, in bytes.
type Range struct {
	Buffer       *Buffer
	Offset, Size int
}

// Size returns the buffer's bytes.
func (b *Buffer) Size() int { return b.size }

// ID returns the buffer's OpenGL name, for drawing from it in a context that shares objects.
func (b *Buffer) ID() uint32 { return b.id }

// All returns the whole buffer.
func (b *Buffer) All() Range { return Range{b, 0, b.size} }

// Range returns size bytes from offset on.
func (b *Buffer) Range(offset, size int) Range { return Range{b, offset, size} }

// NewBuffer returns a buffer of zeros. Its size is a positive multiple of 4. Drivers limit single
// buffers too, so keep each within Limits.BlockBytes.
func (c *Context) NewBuffer(size int) *Buffer {
	buffer := c.allocate(size, false)
	c.Clear(buffer.All())
	return buffer
}

// NewBufferOf returns a buffer that holds some words.
func (c *Context) NewBufferOf(words []uint32) *Buffer {
	buffer := c.NewBuffer(4 * len(words))
	c.Upload(buffer, 0, memory.View[byte](words))
	return buffer
}

func (c *Context) allocate(size int, forReading bool) *Buffer {
	buffer := &Buffer{size: size}
	if size <= 0 || size%4 != 0 {
		c.failf("a buffer of %d bytes: it must be a positive multiple of 4", size)
	}
	if c.err == nil {
		buffer.id = c.driver.createBuffer(size, forReading)
		c.buffers[buffer] = true
		_ = c.check() // Kept in c.err, so that nothing is written to a buffer without memory.
	}
	return buffer
}

// Free releases a buffer before the device is closed.
func (c *Context) Free(buffer *Buffer) {
	if c.buffers[buffer] {
		c.driver.deleteBuffer(buffer.id)
		delete(c.buffers, buffer)
	}
}

func (c *Context) valid(r Range) bool {
	switch {
	case !c.buffers[r.Buffer]:
		c.failf("a buffer that is freed, or belongs to another context")
	case r.Offset < 0 || r.Size < 0 || r.Offset+r.Size > r.Buffer.size:
		c.failf("%d bytes at %d lie outside a buffer of %d", r.Size, r.Offset, r.Buffer.size)
	}
	return c.err == nil
}

// Upload writes data at an offset. The caller may change data as soon as it returns.
func (c *Context) Upload(to *Buffer, offset int, data []byte) {
	if !c.valid(to.Range(offset, len(data))) {
		return
	}
	c.barrier(barrierUpdate)
	for done := 0; done < len(data); done += stagingBytes {
		c.driver.write(to.id, offset+done, data[done:min(done+stagingBytes, len(data))])
	}
}

// Download waits for the GPU and fills data from an offset. With an error, data is worthless.
func (c *Context) Download(data []byte, from *Buffer, offset int) error {
	if !c.valid(from.Range(offset, len(data))) || len(data) == 0 {
		return c.err
	}
	// Reading a working buffer directly tempts drivers to move it to host memory for good.
	if need := min(len(data), stagingBytes); c.staging == nil || c.staging.size < need {
		c.Free(c.staging)
		c.staging = c.allocate(min(need*4, stagingBytes), true)
	}
	for done := 0; done < len(data) && c.err == nil; done += stagingBytes {
		piece := data[done:min(done+stagingBytes, len(data))]
		c.Copy(c.staging, 0, from.Range(offset+done, len(piece)))
		c.read(c.staging, piece)
	}
	c.queued = 0
	return c.check()
}

func (c *Context) read(staging *Buffer, data []byte) {
	if c.err == nil {
		c.driver.read(staging.id, data)
		c.work.Reads++
	}
}

// Clear zeroes a range of whole words.
func (c *Context) Clear(r Range) { c.Fill(r, 0) }

// Fill sets each 32-bit word of a range.
func (c *Context) Fill(r Range, word uint32) {
	if r.Offset%4 != 0 || r.Size%4 != 0 {
		c.failf("filling %d bytes at %d: both must be multiples of 4", r.Size, r.Offset)
	}
	if c.valid(r) && r.Size > 0 {
		c.barrier(barrierUpdate)
		c.driver.fill(r.Buffer.id, r.Offset, r.Size, word)
		c.addCost(commandCost + float64(r.Size)*byteCost)
	}
}

// Copy moves bytes on the device. Within one buffer, the two ranges must not overlap.
func (c *Context) Copy(to *Buffer, offset int, from Range) {
	if c.valid(from) && c.valid(to.Range(offset, from.Size)) && from.Size > 0 {
		c.barrier(barrierUpdate)
		c.driver.copy(to.id, offset, from.Buffer.id, from.Offset, from.Size)
		c.addCost(commandCost + float64(from.Size)*byteCost)
	}
}
