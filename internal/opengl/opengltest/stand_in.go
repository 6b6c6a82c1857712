package opengltest

import (
	_ "embed"
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
)

//go:embed testdata/stand_in.c
var standInSource string

// BuildStandIn compiles a libEGL into a folder. A process with that folder as its LD_LIBRARY_PATH sees the devices of
// $STAND_IN, or on MPI rank N those of $STAND_IN_N. They are separated by semicolons, each a name and options after commas:
//
//	kibibytes=N  it reports that much memory
//	software     EGL marks it as software
//	type=N       it has that EGL_DEVICE_TYPE_EXT
//	cuda=N       it is NVIDIA's, with that number
//	idle         it skips all dispatches, and so outruns any processor
//	idle=N       the same, up to its Nth context
//	fault=WHAT   context, shader, dispatch, memory, reset, or upload for a reset at a large upload
//	from=N       the fault begins with the device's Nth context; listing it takes the first
//
// The file $STAND_IN_LOG gets a line for each context and buffer.
func BuildStandIn(folder string) error {
	path, err := exec.Command("cc", "-print-file-name=libEGL.so.1").Output()
	if err != nil {
		return fmt.Errorf("cc: %w", err)
	}
	command := exec.Command("cc", "-shared", "-fPIC", fmt.Sprintf("-DREAL_EGL=%q", strings.TrimSpace(string(path))),
		"-o", filepath.Join(folder, "libEGL.so.1"), "-x", "c", "-", "-ldl")
	command.Stdin = strings.NewReader(standInSource)
	if output, err := command.CombinedOutput(); err != nil {
		return fmt.Errorf("cc: %w\n%s", err, output)
	}
	return nil
}
