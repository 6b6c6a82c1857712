//go:build cgo && !nogpu

package opengl

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

const missingVendorFile = "the NVIDIA driver is loaded but EGL shows none of its GPUs: it needs libEGL_nvidia.so.0 and " +
	"/usr/share/glvnd/egl_vendor.d/10_nvidia.json (in a container, set NVIDIA_DRIVER_CAPABILITIES=graphics,compute), " +
	"and a card that is split by MIG has no OpenGL"

const (
	cudaVariable = "CUDA_VISIBLE_DEVICES"
	uuidPrefix   = "GPU-"
)

// cudaCard is an NVIDIA device as CUDA knows it.
type cudaCard struct {
	// number is -1 if CUDA does not see the card.
	number int
	// uuid is 32 hexadecimal digits, or empty.
	uuid string
}

// visibleCards returns the indices of the cards that CUDA_VISIBLE_DEVICES allows, in its order.
// Schedulers share out GPUs with that variable, and EGL need pay no heed to it.
func visibleCards(cards []cudaCard, lookupEnv func(string) (string, bool)) (visible []int, notes []string) {
	setting, limited := lookupEnv(cudaVariable)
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
	entries := entriesOf(setting)
	for _, entry := range entries {
		i := slices.IndexFunc(cards, func(card cudaCard) bool { return card.matches(entry) })
		if i < 0 || slices.Contains(visible, i) {
			break
		}
		visible = append(visible, i)
	}
	// A driver that has applied the variable, or a job that may open only those cards, numbers what is left from 0.
	// The entries' numbers then mean nothing here, while a UUID still names its card.
	applied := len(entries) == len(numbered) || len(entries) > len(numbered) && len(numbered) < len(cards)
	byUUID := strings.HasPrefix(setting, uuidPrefix) && slices.ContainsFunc(cards, func(card cudaCard) bool { return card.uuid != "" })
	if applied && !byUUID && len(visible) < len(numbered) {
		visible = numbered
	}
	if hidden := len(cards) - len(visible); hidden > 0 {
		notes = []string{fmt.Sprintf("%s=%q hides %d of %d NVIDIA GPUs", cudaVariable, setting, hidden, len(cards))}
	}
	return visible, notes
}

// entriesOf splits the variable's list. As in CUDA, it ends at its first bad entry. A part of a card, "MIG-...", has no OpenGL.
func entriesOf(setting string) (entries []string) {
	for entry := range strings.SplitSeq(setting, ",") {
		entry = strings.TrimSpace(entry)
		if _, err := strconv.ParseUint(entry, 10, 31); err != nil && !strings.HasPrefix(entry, uuidPrefix) || slices.Contains(entries, entry) {
			break
		}
		entries = append(entries, entry)
	}
	return entries
}

func (c cudaCard) matches(entry string) bool {
	if prefix, ok := strings.CutPrefix(entry, uuidPrefix); ok {
		prefix = strings.ToLower(strings.ReplaceAll(prefix, "-", ""))
		return prefix != "" && strings.HasPrefix(c.uuid, prefix)
	}
	number, err := strconv.Atoi(entry)
	return err == nil && number == c.number
}
