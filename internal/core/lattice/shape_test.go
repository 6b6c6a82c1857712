package lattice

import (
	"slices"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/usage"
)

func TestParseShape(t *testing.T) {
	for text, want := range map[string]Shape{
		"128": {128, 128, 128}, "512x256": {512, 256}, "8 X 4 × 12": {8, 4, 12}, "1e3x100.0": {1000, 100},
	} {
		if got, err := ParseShape(text, 3); err != nil || !slices.Equal(got, want) {
			t.Errorf("%q: got %v, %v", text, got, err)
		}
	}
	for _, text := range []string{"", "0", "-4", "4.5", "8x", "NaN", "Inf", "4x4x4x4", "1e6", "1e30x1"} {
		if _, err := ParseShape(text, 3); !usage.Is(err) {
			t.Errorf("%q: got %v", text, err)
		}
	}
}

func TestSplitLeavesNoGap(t *testing.T) {
	next := 0
	for i := range 7 {
		first, end := Split(100, i, 7)
		if first != next || end-first < 14 || end-first > 15 {
			t.Errorf("share %d is %d to %d", i, first, end)
		}
		next = end
	}
	if next != 100 {
		t.Errorf("the shares end at %d", next)
	}
}
