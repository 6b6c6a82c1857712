package opengl

import (
	"cmp"
	"regexp"
	"slices"
)

// kind sorts devices from the best to the worst.
type kind int

const (
	unknown kind = iota
	card
	integrated
	software
)

var (
	softwareName = regexp.MustCompile(`(?i)llvmpipe|softpipe|swrast|lavapipe|swiftshader|basic render`)
	// Mesa serves these drivers, which pass their work on to another, through the device that it marks as software.
	layerName = regexp.MustCompile(`^(D3D12|zink) `)

	cardName       = regexp.MustCompile(`(?i)\b(rx|pro|geforce|rtx|quadro|data center)\b|\barc\S* [ab]\d`)
	integratedName = regexp.MustCompile(`(?i)graphics|intel|radeon\S* \d+[ms]\b|tegra|adreno`)
	// These are integrated, although some are called RX.
	smallVega = regexp.MustCompile(`(?i)\bvega (\d|1[01])\b`)
)

// classify completes what the system reports of a device. The name is the last resort, where there is neither
// EGL_EXT_device_type nor a DRM node to ask: on Windows, under WSL2 and in a window.
func classify(reported kind, name string) kind {
	switch {
	case softwareName.MatchString(name), reported == software && !layerName.MatchString(name):
		return software
	case reported == card, reported == integrated:
		return reported
	case integratedName.MatchString(name) && !cardName.MatchString(name), smallVega.MatchString(name):
		return integrated
	default:
		return card
	}
}

func (i Info) kind() kind {
	switch {
	case i.Software:
		return software
	case i.Integrated:
		return integrated
	default:
		return card
	}
}

// rank sorts devices by kind, and then by the size of their memory, and numbers them. It goes by no timing and not by
// what is free, so that --device means the same in every process.
func rank(devices []Info) {
	slices.SortStableFunc(devices, func(a, b Info) int {
		return cmp.Or(cmp.Compare(a.kind(), b.kind()), cmp.Compare(b.totalMemory, a.totalMemory))
	})
	for i := range devices {
		devices[i].Index = i
	}
}

// bestClass returns the first of the ranked devices and its near equals, or none if that is software.
// Ranks get equal shares of a lattice, so a card of half the speed would gain nothing.
func bestClass(ranked []Info) []Info {
	const leastShare = 0.6
	end := slices.IndexFunc(ranked, func(i Info) bool {
		return i.Software || i.kind() != ranked[0].kind() || float64(i.totalMemory) < leastShare*float64(ranked[0].totalMemory)
	})
	if end < 0 {
		return ranked
	}
	return ranked[:end]
}
