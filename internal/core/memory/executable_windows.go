package memory

import (
	"errors"

	"golang.org/x/sys/windows"
)

// Executable returns a copy of code that can run. It is never writable and executable at once.
func Executable(code []byte) (address uintptr, free func() error, err error) {
	size := uintptr(len(code))
	address, err = windows.VirtualAlloc(0, size, windows.MEM_COMMIT|windows.MEM_RESERVE, windows.PAGE_READWRITE)
	if err != nil {
		return 0, nil, err
	}
	free = func() error { return windows.VirtualFree(address, 0, windows.MEM_RELEASE) }
	if err = windows.WriteProcessMemory(windows.CurrentProcess(), address, &code[0], size, nil); err == nil {
		err = windows.VirtualProtect(address, size, windows.PAGE_EXECUTE_READ, new(uint32))
	}
	if err != nil {
		return 0, nil, errors.Join(err, free())
	}
	return address, free, nil
}
