// Package opengltest gives tests a device, a second compiler for their shaders, a test for races and
// a count of the traffic with memory. What is missing fails the test: nothing is skipped.
package opengltest

import (
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/lotka-sim/lotka/internal/opengl"
)

// Info returns the best device, a software renderer if need be.
func Info(t testing.TB) opengl.Info {
	t.Helper()
	info, err := opengl.Choose(nil)
	if err != nil {
		t.Fatal(err)
	}
	return info
}

// Open opens the best device until the test ends.
func Open(t testing.TB) *opengl.Device {
	t.Helper()
	device, err := Info(t).Open()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = device.Close() })
	return device
}

// Lint checks a compute shader, as Compile takes it, with Khronos's reference compiler.
func Lint(t testing.TB, source string) {
	t.Helper()
	source, err := opengl.Expand(source)
	if err != nil {
		t.Fatal(err)
	}
	LintStage(t, "comp", source)
}

// LintStage checks a complete shader of a stage such as "vert" or "frag".
func LintStage(t testing.TB, stage, source string) {
	t.Helper()
	command := exec.CommandContext(t.Context(), "glslangValidator", "--stdin", "-S", stage)
	command.Stdin = strings.NewReader(source)
	if output, err := command.CombinedOutput(); err != nil || strings.Contains(string(output), "WARNING") {
		t.Errorf("glslangValidator (Debian: glslang-tools): %v\n%s", err, output)
	}
}

// InTurn reports whether a case takes one of so many variants. Each variant costs a compilation, which takes seconds on
// a software renderer, so the cases take turns unless LOTKA_ALL_VARIANTS is set.
func InTurn(number, variant, variants int) bool {
	return number%variants == variant || os.Getenv("LOTKA_ALL_VARIANTS") != ""
}
