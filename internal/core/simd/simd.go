// Package simd names the vector instruction sets and says which of them this processor has.
package simd

import (
	"slices"
	"strings"

	"golang.org/x/sys/cpu"

	"github.com/lotka-sim/lotka/internal/core/usage"
)

// Set is an instruction set, as --simd spells it.
type Set string

// The instruction sets. AVX2 includes FMA, and AVX512 means its F, DQ, BW and VL parts.
const (
	Auto   Set = "auto"
	AVX512 Set = "avx512"
	AVX2   Set = "avx2"
	None   Set = "none"
)

// Available lists the sets that run here, fastest first. The last is None.
func Available() []Set {
	x := cpu.X86
	switch {
	case !x.HasAVX2 || !x.HasFMA:
		return []Set{None}
	case x.HasAVX512F && x.HasAVX512DQ && x.HasAVX512BW && x.HasAVX512VL:
		return []Set{AVX512, AVX2, None}
	default:
		return []Set{AVX2, None}
	}
}

// Resolve turns Auto, or no name, into the fastest set, and refuses one that cannot run here.
func Resolve(asked Set) (Set, error) {
	available := Available()
	switch set := Set(strings.ToLower(string(asked))); {
	case set == Auto || set == "":
		return available[0], nil
	case slices.Contains(available, set):
		return set, nil
	case set == AVX512 || set == AVX2:
		return "", usage.Errorf("simd %s: this processor does not have it; use --simd %s or auto", set, available[0])
	default:
		return "", usage.Unknown("instruction set", string(asked), []string{string(Auto), string(AVX512), string(AVX2), string(None)})
	}
}
