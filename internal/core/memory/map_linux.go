package memory

import (
	"fmt"
	"unsafe"

	"golang.org/x/sys/unix"
)

const hugePage = 2 << 20

func mapBlock(size int) (*Block, error) {
	data, err := unix.Mmap(-1, 0, size+hugePage, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANON)
	if err != nil {
		return nil, fmt.Errorf("allocating %d bytes: %w; use a smaller --size", size, err)
	}
	_ = unix.Madvise(data, unix.MADV_HUGEPAGE) // Only a hint: small pages are slower, not wrong.
	skip := int(-uintptr(unsafe.Pointer(&data[0])) % hugePage)
	return &Block{data[skip : skip+size : skip+size], func() error { return unix.Munmap(data) }}, nil
}
