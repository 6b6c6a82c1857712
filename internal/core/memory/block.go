// Package memory allocates lattices and knows how much room the machine has for them.
package memory

import "unsafe"

// Alignment is that of every block: a cache line, and an AVX-512 vector.
const Alignment = 64

// Smaller blocks stay on the Go heap, where the race detector sees them.
const mapFrom = 2 << 20

// Block is zeroed, aligned memory. A large one lies outside the Go heap, so that it gets huge
// pages and does not raise the garbage collector's target.
type Block struct {
	Bytes   []byte
	release func() error
}

// Allocate returns a block of size bytes. The caller frees it.
func Allocate(size int) (*Block, error) {
	if size >= mapFrom {
		return mapBlock(size)
	}
	return heapBlock(size), nil
}

func heapBlock(size int) *Block { return &Block{Bytes: Aligned(size)} }

// Aligned returns zeroed, aligned memory on the Go heap.
func Aligned(size int) []byte {
	data := make([]byte, size+Alignment)
	skip := int(-uintptr(unsafe.Pointer(&data[0])) % Alignment)
	return data[skip : skip+size : skip+size]
}

// Free returns the memory. Calling it again does nothing.
func (b *Block) Free() error {
	release := b.release
	b.Bytes, b.release = nil, nil
	if release == nil {
		return nil
	}
	return release()
}

// CanExecute reports whether the system lets a program run code that it has made. A hardened one may not.
func CanExecute() bool {
	_, free, err := Executable([]byte{0})
	return err == nil && free() == nil
}

// Number is a type that memory can be viewed as.
type Number interface {
	~uint8 | ~uint16 | ~uint32 | ~uint64 | ~int8 | ~int32 | ~int64 | ~float32 | ~float64
}

// View returns the same memory as values of another type. It must be aligned for that type.
func View[To, From Number](values []From) []To {
	count := len(values) * int(unsafe.Sizeof(From(0))) / int(unsafe.Sizeof(To(0)))
	if count == 0 {
		return nil
	}
	return unsafe.Slice((*To)(unsafe.Pointer(&values[0])), count)
}

// Touch takes the page faults of memory that is still zero. A page that is first read, and then written, would take two.
func Touch[T Number](zeros []T) {
	const smallestPage = 4096
	bytes := View[byte](zeros)
	for i := 0; i < len(bytes); i += smallestPage {
		bytes[i] = 0
	}
}
