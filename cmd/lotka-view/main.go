//go:build cgo && !nogpu && linux

// Lotka-view is the window of 'lotka view', and takes the same arguments. It is a program of its
// own so that lotka starts on machines without X11.
package main

import (
	"context"
	"os"
	"runtime"

	"github.com/lotka-sim/lotka/cmd/internal/cli"
	"github.com/lotka-sim/lotka/cmd/internal/window"
)

// GLFW needs the process's first thread.
func init() { runtime.LockOSThread() }

func main() {
	program := cli.Program{Stdout: os.Stdout, Stderr: os.Stderr, Window: window.Show}
	os.Exit(program.Main(context.Background(), append([]string{"view"}, os.Args[1:]...)))
}
