//go:build cgo && !nogpu

package opengl

import (
	"io/fs"
	"path"
	"strings"
)

// kindOfNode asks the kernel about a DRM node, such as /dev/dri/renderD128. Sys is the folder /sys.
func kindOfNode(sys fs.FS, node string) kind {
	device := path.Join("class/drm", path.Base(node), "device")
	text, err := fs.ReadFile(sys, path.Join(device, "uevent"))
	if node == "" || err != nil {
		return unknown
	}
	facts := map[string]string{}
	for line := range strings.Lines(string(text)) {
		name, value, _ := strings.Cut(strings.TrimSpace(line), "=")
		facts[name] = value
	}
	has := func(pattern string) bool {
		found, _ := fs.Glob(sys, path.Join(device, pattern)) // The patterns are valid.
		return found != nil
	}
	switch driver := facts["DRIVER"]; {
	case facts["OF_NAME"] != "" && facts["PCI_SLOT_NAME"] == "": // Part of a system on a chip.
		return integrated
	case driver == "i915" || driver == "xe":
		// Intel's processors have their graphics at a fixed address.
		return integratedIf(facts["PCI_SLOT_NAME"] == "0000:00:02.0")
	case driver == "amdgpu" && has("hwmon/*"):
		// The kernel gives only a processor's graphics a sensor for the northbridge's voltage.
		return integratedIf(has("hwmon/*/in1_label"))
	default:
		return unknown
	}
}

func integratedIf(holds bool) kind {
	if holds {
		return integrated
	}
	return card
}
