//go:build unix

package memory

import (
	"errors"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Executable returns a copy of code that can run. It is never writable and executable at once.
func Executable(code []byte) (address uintptr, free func() error, err error) {
	pages, err := unix.Mmap(-1, 0, len(code), unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANON)
	if err != nil {
		return 0, nil, err
	}
	free = func() error { return unix.Munmap(pages) }
	copy(pages, code)
	if err := unix.Mprotect(pages, unix.PROT_READ|unix.PROT_EXEC); err != nil {
		return 0, nil, errors.Join(err, free())
	}
	return uintptr(unsafe.Pointer(&pages[0])), free, nil
}
