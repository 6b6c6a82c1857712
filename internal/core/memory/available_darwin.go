package memory

import "golang.org/x/sys/unix"

// Available returns all of the machine's memory, since macOS makes room by compressing other programs.
func Available() Budget {
	bytes, err := unix.SysctlUint64("hw.memsize")
	if err != nil {
		return Budget{Unknown, machineLimit}
	}
	return Budget{int(bytes), machineLimit}
}
