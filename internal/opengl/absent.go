//go:build !cgo || nogpu || !(linux || windows)

package opengl

import (
	"errors"
	"runtime"
)

func whyAbsent() string {
	if runtime.GOOS == "darwin" {
		return "macOS has no OpenGL compute shaders"
	}
	return "this program was built without GPU support (`make build` adds it where a C compiler and libegl-dev are installed)"
}

func candidates() ([]candidate, []string) { return nil, []string{whyAbsent()} }

func attach(Host) (driver, error) { return nil, errors.New(whyAbsent()) }
