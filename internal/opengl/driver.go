package opengl

import "unsafe"

// Address is the address of a C function.
type Address = unsafe.Pointer

// driver is the raw OpenGL of one context, without checks or barriers. All calls come from the
// thread that connected.
type driver interface {
	describe() Info
	compile(source string) (program linked, err error)
	deleteProgram(program uint32)
	createBuffer(size int, forReading bool) uint32
	deleteBuffer(buffer uint32)
	write(buffer uint32, offset int, data []byte)
	read(buffer uint32, data []byte)
	fill(buffer uint32, offset, size int, word uint32)
	copy(to uint32, toOffset int, from uint32, fromOffset, size int)
	use(program linked, args []uint32)
	bind(index int, buffer uint32, offset, size int)
	dispatch(program linked, firstGroup, columns, rows uint32)
	barrier(bits uint32)
	flush()
	finish()
	// fault returns the first error since the last call, or ErrLost after a reset.
	fault() error
	close()
}

// linked is a program as the driver knows it. A location is -1 for a uniform that is not used.
type linked struct {
	id               uint32
	args, firstGroup int32
	groupSize        int
}

// The bits of glMemoryBarrier.
const (
	barrierUpdate  = 0x200
	barrierStorage = 0x2000
	barrierAll     = 0xFFFFFFFF
)
