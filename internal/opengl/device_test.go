package opengl_test

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/core/random"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/opengl"
	"github.com/lotka-sim/lotka/internal/opengl/opengltest"
)

// compute runs a shader over count words of zeros and returns them.
func compute(t *testing.T, source string, cost, groups, count int, args ...uint32) []uint32 {
	t.Helper()
	words := make([]uint32, count)
	err := opengltest.Open(t).Do(func(c *opengl.Context) error {
		program, err := c.Compile(source)
		if err != nil {
			return err
		}
		program.Cost = cost
		buffer := c.NewBuffer(4 * count)
		c.Dispatch(program, groups, args, buffer.All())
		return c.Download(memory.View[byte](words), buffer, 0)
	})
	if err != nil {
		t.Fatal(err)
	}
	return words
}

const randomShader = `#include "common/random.glsl"
layout(local_size_x = 1) in;
layout(std430, binding = 0) buffer Words { uint words[]; };
uniform uint args[6];
void main() {
    uvec4 stream = newStream(uvec2(args[0], args[1]), uvec4(args[2], args[3], args[4], args[5]));
    for (int i = 0; i < 4; i++) words[i] = stream[i];
    for (int i = 4; i < 64; i++) words[i] = nextWord(stream);
}`

func TestRandomWordsMatchPublishedVectorsAndTheHost(t *testing.T) {
	opengltest.Lint(t, randomShader)
	const ones = 0xffffffff
	for _, c := range []struct{ args, want []uint32 }{
		{make([]uint32, 6), []uint32{0x6627e8d5, 0xe169c58d, 0xbc57ac4c, 0x9b00dbd8}},
		{[]uint32{ones, ones, ones, ones, ones, ones}, []uint32{0x408f276d, 0x41c83b0e, 0xa20bc7c6, 0x6d5451fd}},
		{
			[]uint32{0xa4093822, 0x299f31d0, 0x243f6a88, 0x85a308d3, 0x13198a2e, 0x03707344},
			[]uint32{0xd16cfe09, 0x94fdcceb, 0x5001e420, 0x24126ea1},
		},
	} {
		a, want := c.args, c.want
		stream := random.NewStream(uint64(a[1])<<32|uint64(a[0]), a[2], a[3], a[4], a[5])
		for len(want) < 64 {
			var word uint32
			word, stream = stream.Next()
			want = append(want, word)
		}
		if got := compute(t, randomShader, 1, 1, 64, a...); !slices.Equal(got, want) {
			t.Errorf("key and counter %x: got %x, want %x", a, got, want)
		}
	}
}

func TestEachGroupRunsOnceHoweverTheDispatchIsCut(t *testing.T) {
	const source = `layout(local_size_x = 2) in;
layout(std430, binding = 0) buffer Words { uint words[]; };
void main() { atomicAdd(words[invocationIndex()], invocationIndex() + 1u); }`
	opengltest.Lint(t, source)
	for _, c := range []struct{ cost, groups int }{{1, 0}, {1, 65535}, {1, 2*65535 + 7}, {1 << 30, 100}} {
		for i, got := range compute(t, source, c.cost, c.groups, 2*c.groups+8) {
			want := uint32(i + 1)
			if i >= 2*c.groups {
				want = 0
			}
			if got != want {
				t.Fatalf("%+v: word %d is %d, want %d", c, i, got, want)
			}
		}
	}
}

func TestTransfersLargerThanTheStagingBuffer(t *testing.T) {
	data := make([]byte, 9<<20+3)
	for i := range data {
		data[i] = byte(i % 251)
	}
	got := make([]byte, len(data))
	err := opengltest.Open(t).Do(func(c *opengl.Context) error {
		first, second := c.NewBuffer(10<<20), c.NewBuffer(10<<20)
		c.Upload(first, 5, data)
		c.Copy(second, 8, first.Range(5, len(data)))
		c.Fill(second.Range(12, 4), 0x04030201)
		return c.Download(got, second, 8)
	})
	copy(data[4:], []byte{1, 2, 3, 4})
	if err != nil || !bytes.Equal(got, data) {
		t.Errorf("the data came back changed; error: %v", err)
	}
}

func TestABadShaderIsReportedWithTheDriversWords(t *testing.T) {
	err := opengltest.Open(t).Do(func(c *opengl.Context) error {
		_, err := c.Compile("layout(local_size_x = 1) in; void main() { missing = 1; }")
		return err
	})
	if err == nil || !strings.Contains(err.Error(), "missing") {
		t.Errorf("got %v", err)
	}
}

func TestAnUnknownDeviceIsBadUsage(t *testing.T) {
	for _, index := range []int{-1, 999} {
		if _, err := opengl.Choose(&index); !usage.Is(err) {
			t.Errorf("device %d: got %v", index, err)
		}
	}
}
