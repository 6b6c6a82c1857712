// Package opengl finds GPUs and runs compute shaders on them. It is the only code that calls
// OpenGL for the engines, so barriers, limits and faults are dealt with in one place.
//
// Its API is the same in every build. Without cgo, or with the tag nogpu, Devices says why there is
// no GPU.
package opengl

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/lotka-sim/lotka/internal/core/usage"
)

// Info describes a device that can run compute shaders.
type Info struct {
	// Index is the number that --device takes.
	Index int
	Name  string
	// Version is the driver's own account of its OpenGL version.
	Version string
	// Software is set for a renderer that runs on the processor.
	Software bool
	Limits   Limits
	// Instrument is for tests.
	Instrument Instrument

	connect func() (driver, error)
}

// Limits holds what differs among devices. A Context refuses whatever exceeds them, so lowering
// one before Open makes a small lattice behave like a large one.
type Limits struct {
	// BlockBytes is the largest Range that a shader can bind. It is a multiple of Alignment.
	BlockBytes int
	// Blocks is the number of ranges that one dispatch can bind: at least 8.
	Blocks int
	// SharedBytes is the shared memory of a work group: at least 32 KiB.
	SharedBytes int
	// Memory is the free memory of the device in bytes, or 0 if the driver does not say.
	Memory int
}

// WithBlockLimit returns the device with storage blocks of at most limit bytes. Zero changes nothing.
func (i Info) WithBlockLimit(limit int) Info {
	if limit > 0 {
		i.Limits.BlockBytes = min(i.Limits.BlockBytes, limit)
	}
	return i
}

// candidate is a device that has not been tried yet.
type candidate struct {
	software bool
	connect  func() (driver, error)
}

// Devices lists the usable devices, hardware first. The notes explain why a GPU may be missing.
// They are listed once, and callers must not change the results.
func Devices() (devices []Info, notes []string) { return allDevices() }

// Hardware is Devices without the software renderers, which it avoids loading.
func Hardware() (devices []Info, notes []string) { return hardwareDevices() }

// Listing makes a context on every device, which is too slow to repeat for each of many runs.
var (
	allDevices      = sync.OnceValues(func() ([]Info, []string) { return enumerate(true) })
	hardwareDevices = sync.OnceValues(func() ([]Info, []string) { return enumerate(false) })
)

func enumerate(withSoftware bool) ([]Info, []string) {
	found, notes := candidates()
	var devices []Info
	for _, c := range found {
		if c.software && !withSoftware {
			continue
		}
		info, err := probe(c.connect)
		if err != nil {
			notes = append(notes, err.Error())
			continue
		}
		info.Software = info.Software || c.software
		if withSoftware || !info.Software {
			devices = append(devices, info)
		}
	}
	slices.SortStableFunc(devices, func(a, b Info) int { return cmp.Compare(preference(a), preference(b)) })
	for i := range devices {
		devices[i].Index = i
	}
	return devices, notes
}

// preference puts cards before graphics that are built into a processor, and software last.
func preference(i Info) int {
	switch {
	case i.Software:
		return 2
	case strings.Contains(i.Name, "Intel") && !strings.Contains(i.Name, "Arc"):
		return 1
	default:
		return 0
	}
}

func probe(connect func() (driver, error)) (Info, error) {
	device, err := Info{connect: connect}.Open()
	if err != nil {
		return Info{}, err
	}
	var info Info
	err = device.Do(func(c *Context) error {
		info = c.driver.describe()
		return nil
	})
	info.Software, info.connect = isSoftware(info.Name), connect
	info.Limits.BlockBytes -= info.Limits.BlockBytes % Alignment
	return info, errors.Join(err, device.Close())
}

func isSoftware(renderer string) bool {
	renderer = strings.ToLower(renderer)
	return slices.ContainsFunc([]string{"llvmpipe", "softpipe", "swrast", "lavapipe", "swiftshader", "basic render"},
		func(name string) bool { return strings.Contains(renderer, name) })
}

// Choose returns the device with that index, or the best one if index is nil.
func Choose(index *int) (Info, error) {
	devices, notes := Devices()
	switch {
	case len(devices) == 0:
		return Info{}, usage.Refusef("no GPU: %s", strings.Join(notes, "; ")).Use(usage.OnCPU)
	case index == nil:
		return devices[0], nil
	case *index < 0 || *index >= len(devices):
		return Info{}, usage.Errorf("device %d: there is no such GPU; `lotka devices` lists %s", *index, numbers(len(devices)))
	default:
		return devices[*index], nil
	}
}

func numbers(count int) string {
	if count == 1 {
		return "only device 0"
	}
	return fmt.Sprintf("devices 0 to %d", count-1)
}

// Host is an OpenGL 4.3 context that another part of the program made, such as one that shares its
// buffers with a window. It serves one open Device at a time.
type Host interface {
	// Attach makes the context current on the calling thread, and Detach undoes that.
	Attach() error
	Detach()
	// Address returns an OpenGL function of the current context, or nil.
	Address(name string) Address
}

// Hosted describes the device behind a host. Engines that open it work in the host's context.
func Hosted(host Host) (Info, error) {
	return probe(func() (driver, error) { return attach(host) })
}
