package download

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lotka-sim/lotka/internal/opengl"
	"github.com/lotka-sim/lotka/internal/opengl/opengltest"
)

func withBuffer(t *testing.T, use func(c *opengl.Context, buffer *opengl.Buffer, data []byte) error) {
	t.Helper()
	data := make([]byte, 2*pieceBytes+1000)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	err := opengltest.Open(t).Do(func(c *opengl.Context) error {
		buffer := c.NewBuffer(len(data))
		c.Upload(buffer, 0, data)
		return use(c, buffer, data)
	})
	if err != nil {
		t.Fatal(err)
	}
}

func TestRangesOfAnySizeArriveInOrder(t *testing.T) {
	withBuffer(t, func(c *opengl.Context, buffer *opengl.Buffer, data []byte) error {
		want := slices.Concat(data[8:12], data[40:52], data[4:], data[4:8], data[:pieceBytes])
		got := make([]byte, len(want))
		err := new(Pipeline).ReadAll(c, got, []opengl.Range{
			buffer.Range(8, 4), buffer.Range(40, 12), buffer.Range(4, len(data)-4), buffer.Range(4, 4), buffer.Range(0, pieceBytes),
		})
		if !bytes.Equal(got, want) {
			t.Error("the bytes differ")
		}
		return err
	})
}

// Clearing the next range shows when its copy was taken.
func TestTheNextRangeIsOnItsWayUnlessItIsForgotten(t *testing.T) {
	withBuffer(t, func(c *opengl.Context, buffer *opengl.Buffer, data []byte) error {
		var p Pipeline
		for i, forgotten := range []bool{false, true} {
			first, next, got := buffer.Range(128*i, 64), buffer.Range(128*i+64, 64), make([]byte, 64)
			if err := p.Read(c, got, first, next); err != nil {
				return err
			}
			c.Clear(next)
			want := data[next.Offset:][:64]
			if p.Forget(first); forgotten {
				p.Forget(buffer.Range(next.Offset+60, 4))
				want = make([]byte, 64)
			}
			if err := p.Read(c, got, next, opengl.Range{}); err != nil {
				return err
			}
			if !bytes.Equal(got, want) {
				t.Errorf("forgotten is %v: got %v, want %v", forgotten, got, want)
			}
		}
		return nil
	})
}
