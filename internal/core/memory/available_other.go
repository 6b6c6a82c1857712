//go:build !linux && !darwin && !windows

package memory

// Available cannot tell on this system.
func Available() Budget { return Budget{Unknown, machineLimit} }
