package x86

import "unsafe"

//go:noescape
func enter(address uintptr, f unsafe.Pointer)
