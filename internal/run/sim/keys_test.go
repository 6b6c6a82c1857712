package sim

import (
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
)

func TestValuesAsPeopleWriteThem(t *testing.T) {
	for _, c := range []struct {
		key, text string
		want      Settings
	}{
		{"Threads", " 4.0", Settings{Threads: 4}},
		{"seed", "1e6", Settings{Seed: new(uint64(1e6))}},
		{"seed", "18446744073709551615", Settings{Seed: new(uint64(1<<64 - 1))}},
		{"seed", "0xFF", Settings{Seed: new(uint64(255))}},
		{"dt", "1/16", Settings{Numerics: model.Numerics{Dt: 0.0625}}},
		{"backend", "GPU", Settings{Backend: "gpu"}},
		{"dispatch", " Fused", Settings{Dispatch: "fused"}},
		{"checkpoint_every", "1h 30m", Settings{CheckpointEvery: 90 * time.Minute}},
		{"wall-time", "2d12h", Settings{WallTime: 60 * time.Hour}},
		{"wall-time", "1-00:30:00", Settings{WallTime: 24*time.Hour + 30*time.Minute}},
		{"start", "prey=1, predators=0.03,", Settings{Start: map[string]float64{"prey": 1, "predators": 0.03}}},
		{"set", "r=0.1,R=0.2", Settings{Parameters: map[string]string{"R": "0.2"}}},
	} {
		var got Settings
		if err := got.Set(c.key, c.text); err != nil || !reflect.DeepEqual(got, c.want) {
			t.Errorf("%s %q: got %+v, %v", c.key, c.text, got, err)
		}
	}
}

func TestAKeyTakesAllItsWords(t *testing.T) {
	for _, key := range Keys() {
		for _, word := range key.Words() {
			if err := new(Settings).Set(key.Name, word); err != nil || !strings.Contains(key.Help, word) {
				t.Errorf("%s %s is refused, or not in the help: %v", key.Name, word, err)
			}
		}
	}
}

func TestBadValuesAreRefused(t *testing.T) {
	for _, c := range [][2]string{
		{"threads", "1.5"}, {"seed", "1e19"}, {"seed", "-1"}, {"dt", "1/0"}, {"dt", "0/0"}, {"time", "inf"}, {"time", "1,5"},
		{"wall-time", "0s"}, {"wall-time", "30:00"}, {"precision", "48"}, {"force", "maybe"}, {"start", "=1"}, {"out", " "}, {"sise", "8"},
		{"dispatch", ""}, {"dispatch", "both"},
	} {
		if err := new(Settings).Set(c[0], c[1]); !usage.Is(err) {
			t.Errorf("%s %q: got %v", c[0], c[1], err)
		}
	}
}
