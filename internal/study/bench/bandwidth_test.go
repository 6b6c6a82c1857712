package bench

import (
	"bytes"
	"testing"
	"time"

	"github.com/lotka-sim/lotka/internal/opengl"
	"github.com/lotka-sim/lotka/internal/opengl/opengltest"
)

func TestCopiesAreTimedAtFullSpeed(t *testing.T) {
	// This card moves 1000 bytes a nanosecond, a quarter of that in its first 100 ms, and takes 1 ms to answer.
	const size = 1 << 30
	var now time.Time
	got, err := timeCopies(func() time.Time { return now }, size, cardLap, func(times int) error {
		for range times {
			took := time.Duration(2 * size / 1000)
			if now.Sub(time.Time{}) < 100*time.Millisecond {
				took *= 4
			}
			now = now.Add(took)
		}
		now = now.Add(time.Millisecond)
		return nil
	})
	if err != nil || got < 980 || got > 1000 {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestTheCopyIsBeyondTheCacheAndWithinTheMemory(t *testing.T) {
	const gib = 1 << 30
	for _, c := range []struct{ card, host, want int }{
		{24 * gib, 64 * gib, gib}, {2 * gib, 64 * gib, gib / 2}, {0, 16 * gib, gib}, {0, gib, gib / 4}, {8 * gib, 2 * gib, gib / 2},
	} {
		if got := deviceCopyBytes(opengl.Info{Limits: opengl.Limits{Memory: c.card}}, c.host); got != c.want {
			t.Errorf("%+v: got %d", c, got)
		}
	}
}

func TestBothCopiesMoveEveryByte(t *testing.T) {
	const size, block = 5<<20 + 48, 3 << 20
	opengltest.Lint(t, copyShader)
	device, err := opengltest.Info(t).WithBlockLimit(block).Open()
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = device.Close() }()
	err = device.Do(func(c *opengl.Context) error {
		program, err := c.Compile(copyShader)
		if err != nil {
			return err
		}
		for _, byShader := range []bool{false, true} {
			copies, moved := newDeviceCopies(c, size), 0
			copyOne := copies.byDriver
			if byShader {
				copyOne = copies.byShader(program)
			}
			if _, err := copies.time(0, copyOne); err != nil {
				return err
			}
			for _, pair := range copies.pairs {
				source, target := make([]byte, pair[0].Size()), make([]byte, pair[1].Size())
				_, _ = c.Download(source, pair[0], 0), c.Download(target, pair[1], 0) // Do returns any failure.
				if moved += len(source); !bytes.Equal(source, target) || bytes.Contains(source, make([]byte, vectorBytes)) {
					t.Errorf("by shader %t: the target differs, or the source has zeros", byShader)
				}
			}
			if moved != size {
				t.Errorf("by shader %t: moved %d bytes", byShader, moved)
			}
		}
		return nil
	})
	if err != nil {
		t.Error(err)
	}
}

func TestACardsBandwidthTriesAShaderAndSurvivesItsRefusal(t *testing.T) {
	card, asked := opengltest.Info(t), false
	card.Software, card.Limits.Memory = false, 16<<20
	card.Instrument.Rewrite = func(string) (string, error) {
		asked = true
		return "no shader", nil
	}
	if got, err := deviceBandwidth(card); err != nil || got <= 0 || !asked {
		t.Errorf("got %v, %v; a shader was tried: %t", got, err, asked)
	}
}
