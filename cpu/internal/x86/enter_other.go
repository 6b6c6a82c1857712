//go:build !amd64

package x86

import "unsafe"

// enter is never called, since load fails.
func enter(uintptr, unsafe.Pointer) {}
