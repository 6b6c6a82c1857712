package gpu

import (
	"slices"

	"github.com/lotka-sim/lotka/internal/opengl"
)

// Device is a GPU that can run compute shaders, as "lotka devices" lists it.
type Device struct {
	// Index is the number that [Options.Device] and --device take.
	Index int
	Name  string
	// Version is the driver's own account of its OpenGL version.
	Version string
	// Software is set for a renderer that runs on the processor. Its results are right, but slow.
	Software bool
	// Integrated is set for graphics that are built into the processor. A lattice on them takes the host's memory.
	Integrated bool
	// FreeBytes is the memory that was free when the device was found, or 0 if the driver does not say.
	FreeBytes int
	// BlockBytes is the size of the largest storage block. A lattice may span many.
	BlockBytes int
}

// Devices lists the usable devices, the best first: cards by the size of their memory, then integrated graphics,
// then software. The notes explain why a GPU may be missing.
func Devices() (devices []Device, notes []string) {
	found, notes := opengl.Devices()
	for _, d := range found {
		devices = append(devices, Device{d.Index, d.Name, d.Version, d.Software, d.Integrated, d.Limits.Memory, d.Limits.BlockBytes})
	}
	return devices, slices.Clone(notes)
}
