//go:build !unix && !windows

package memory

import "errors"

// Executable fails on this system.
func Executable([]byte) (address uintptr, free func() error, err error) {
	return 0, nil, errors.ErrUnsupported
}
