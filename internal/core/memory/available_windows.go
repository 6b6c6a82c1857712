package memory

import (
	"unsafe"

	"golang.org/x/sys/windows"
)

// Available returns the machine's free physical memory.
func Available() Budget {
	var status struct { // MEMORYSTATUSEX
		length, _        uint32
		_, availablePhys uint64
		_                [5]uint64
	}
	status.length = uint32(unsafe.Sizeof(status))
	query := windows.NewLazySystemDLL("kernel32.dll").NewProc("GlobalMemoryStatusEx")
	if ok, _, _ := query.Call(uintptr(unsafe.Pointer(&status))); ok == 0 {
		return Budget{Unknown, machineLimit}
	}
	return Budget{int(status.availablePhys), machineLimit}
}
