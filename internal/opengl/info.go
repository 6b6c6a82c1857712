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
	"sync/atomic"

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
	// Integrated is set for graphics that are built into the processor, and share its memory.
	Integrated bool
	// ID is the same in all processes of a machine that use this device, whatever number it has there.
	ID     string
	Limits Limits
	// Instrument is for tests.
	Instrument Instrument

	// totalMemory is the size of the device's own memory, or 0 if the driver does not say.
	totalMemory int
	connect     func() (driver, error)
}

// UsesHostMemory reports whether buffers count against the host's memory, as they must be taken to where the driver gives no figure.
func (i Info) UsesHostMemory() bool { return i.Software || i.Integrated || i.Limits.Memory == 0 }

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

// WithRoomFor raises a block limit that is too low for a shader's tables. Every device has room for them.
func (i Info) WithRoomFor(tableBytes int) Info {
	i.Limits.BlockBytes = max(i.Limits.BlockBytes, tableBytes)
	return i
}

// candidate is a device that has not been tried yet.
type candidate struct {
	// kind is what the system reports.
	kind kind
	// mayHideCard marks a software device that is worth a look.
	mayHideCard bool
	id          string
	connect     func() (driver, error)
}

// Devices lists the usable devices, the best first. The notes explain why a GPU may be missing.
// They are listed once, and callers must not change the results.
func Devices() (devices []Info, notes []string) { return allDevices() }

// Best returns those of Devices that are worth dealing out to ranks: the best hardware, and its near equals.
func Best() (devices []Info, notes []string) {
	devices, notes = bestDevices()
	foundNoHardware.Store(len(devices) == 0)
	return devices, notes
}

// FoundNoHardware reports whether Best has been called, and has returned no device. It starts no driver.
func FoundNoHardware() bool { return foundNoHardware.Load() }

// Listing makes a context on every device, which is too slow to repeat for each of many runs.
var (
	allDevices  = sync.OnceValues(func() ([]Info, []string) { return enumerate(candidates()) })
	bestDevices = sync.OnceValues(findBest)

	foundNoHardware atomic.Bool
)

// findBest loads a software renderer only for lack of a card, to see whether it is a card in disguise.
func findBest() ([]Info, []string) {
	found, notes := candidates()
	hardware := slices.DeleteFunc(slices.Clone(found), func(c candidate) bool { return c.kind == software })
	devices, notes := enumerate(hardware, notes)
	hasCard := len(devices) > 0 && devices[0].kind() == card
	if !hasCard && slices.ContainsFunc(found, func(c candidate) bool { return c.mayHideCard }) {
		devices, notes = allDevices()
	}
	return bestClass(devices), notes
}

func enumerate(found []candidate, notes []string) ([]Info, []string) {
	var devices []Info
	for _, c := range found {
		if info, err := probe(c); err != nil {
			notes = append(notes, err.Error())
		} else {
			devices = append(devices, info)
		}
	}
	rank(devices)
	return devices, notes
}

func probe(found candidate) (Info, error) {
	device, err := Info{connect: found.connect}.Open()
	if err != nil {
		return Info{}, err
	}
	var info Info
	err = device.Do(func(c *Context) error {
		info = c.driver.describe()
		return nil
	})
	kind := classify(found.kind, info.Name)
	info.Software, info.Integrated, info.ID, info.connect = kind == software, kind == integrated, found.id, found.connect
	info.Limits.BlockBytes -= info.Limits.BlockBytes % Alignment
	if err = errors.Join(err, device.Close()); err != nil {
		return info, fmt.Errorf("%s does not answer: %w", cmp.Or(info.Name, "a GPU"), Cause(err))
	}
	return info, nil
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
	return probe(candidate{connect: func() (driver, error) { return attach(host) }})
}
