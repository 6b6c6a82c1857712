//go:build cgo && !nogpu

package opengl

import (
	"slices"
	"testing"
)

func TestCUDAVisibleDevicesChoosesAndOrdersCards(t *testing.T) {
	const unset = "unset"
	cards := []cudaCard{{2, "aa11"}, {0, "bb22"}, {1, "cc33"}}
	for _, c := range []struct {
		cards   []cudaCard
		setting string
		want    []int
	}{
		{cards, unset, []int{1, 2, 0}},
		{cards, "", nil},
		{cards, "2, 0", []int{0, 1}},
		{cards, "1,-1,0", []int{2}},
		{cards, "GPU-CC-3", []int{2}},
		{cards, "7", nil},
		{cards, "2,1,0", []int{0, 2, 1}},
		{cards[1:2], "-1", nil},
		{cards[1:2], "MIG-bb22", nil},
		{cards[1:2], "GPU-aa11", nil},
		{[]cudaCard{{-1, ""}, {0, ""}, {1, ""}}, "1", []int{2}}, // The job may open two, and names one.
		// The driver has applied it already, and lists the other cards or leaves them out.
		{[]cudaCard{{-1, ""}, {0, ""}}, "1", []int{1}},
		{[]cudaCard{{-1, ""}, {0, ""}}, "1,9", []int{1}},
		{cards[1:2], "3", []int{0}},
		{cards[1:], "1,2", []int{0, 1}},
		{cards[1:], "3,2", []int{0, 1}},
		{[]cudaCard{{0, ""}}, "GPU-aa11", []int{0}},
	} {
		got, notes := visibleCards(c.cards, func(string) (string, bool) { return c.setting, c.setting != unset })
		if !slices.Equal(got, c.want) || (len(notes) > 0) != (len(got) < len(c.cards)) {
			t.Errorf("%q: got %v and %q, want %v", c.setting, got, notes, c.want)
		}
	}
}
