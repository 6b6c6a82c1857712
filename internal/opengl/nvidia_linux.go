//go:build cgo && !nogpu

package opengl

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

const missingVendorFile = "the NVIDIA driver is loaded but EGL shows none of its GPUs: it needs libEGL_nvidia.so.0 and " +
	"/usr/share/glvnd/egl_vendor.d/10_nvidia.json (in a container, set NVIDIA_DRIVER_CAPABILITIES=graphics,compute)"

// cudaCard is an NVIDIA device as CUDA knows it.
type cudaCard struct {
	// number is -1 if CUDA does not see the card.
	number int
	// uuid is 32 hexadecimal digits, or empty.
	uuid string
}

// visibleCards returns the indices of the cards that CUDA_VISIBLE_DEVICES allows, in its order.
// Schedulers share out GPUs with that variable, and EGL pays no heed to it.
func visibleCards(cards []cudaCard, lookupEnv func(string) (string, bool)) (visible []int, notes []string) {
	setting, limited := lookupEnv("CUDA_VISIBLE_DEVICES")
	var numbered []int
	for i, card := range cards {
		if card.number >= 0 || !limited {
			numbered = append(numbered, i)
		}
	}
	slices.SortStableFunc(numbered, func(a, b int) int { return cards[a].number - cards[b].number })
	if !limited {
		return numbered, nil
	}
	if len(numbered) > 0 && len(numbered) < len(cards) {
		// The driver has applied the variable itself, and numbers what is left from 0.
		visible = numbered
	} else {
		for entry := range strings.SplitSeq(setting, ",") {
			i := slices.IndexFunc(cards, func(card cudaCard) bool { return card.matches(strings.TrimSpace(entry)) })
			if i < 0 || slices.Contains(visible, i) {
				break // As in CUDA, the list ends at its first bad entry.
			}
			visible = append(visible, i)
		}
	}
	if hidden := len(cards) - len(visible); hidden > 0 {
		notes = []string{fmt.Sprintf("CUDA_VISIBLE_DEVICES=%q hides %d of %d NVIDIA GPUs", setting, hidden, len(cards))}
	}
	return visible, notes
}

func (c cudaCard) matches(entry string) bool {
	if prefix, ok := strings.CutPrefix(entry, "GPU-"); ok {
		prefix = strings.ToLower(strings.ReplaceAll(prefix, "-", ""))
		return prefix != "" && strings.HasPrefix(c.uuid, prefix)
	}
	number, err := strconv.Atoi(entry)
	return err == nil && number >= 0 && number == c.number
}
