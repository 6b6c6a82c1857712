package opengltest

import (
	"slices"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/opengl"
)

// run dispatches a shader over a buffer of 4096 zeros, and returns the first few.
func run(t *testing.T, info opengl.Info, groups int, source string) []uint32 {
	t.Helper()
	device, err := info.Open()
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = device.Close() }()
	words := make([]uint32, 4)
	err = device.Do(func(c *opengl.Context) error {
		program, err := c.Compile("layout(local_size_x = 64) in;\nlayout(std430, binding = 0) buffer Words { uint words[]; };\n" + source)
		if err != nil {
			return err
		}
		buffer := c.NewBuffer(4 * 4096)
		c.Dispatch(program, groups, nil, buffer.All())
		return c.Download(memory.View[byte](words), buffer, 0)
	})
	if err != nil {
		t.Fatal(err)
	}
	return words
}

func TestOppositeOrdersShowARaceAndGarbageShowsAMissingStore(t *testing.T) {
	if !Info(t).Software {
		t.Skip("a card runs invocations in no fixed order")
	}
	const source = `shared uint never[2][3], lone;
void main() {
    if (atomicAdd(words[0], 1u) == 0u) words[1] = gl_LocalInvocationID.x;
    words[2] = never[1][2];
    words[3] = lone;
}`
	forwards, backwards := run(t, Forwards(Info(t)), 1, source), run(t, Backwards(Info(t)), 1, source)
	if forwards[1] != 0 || backwards[1] != 63 || slices.Contains(forwards[2:], 0) || slices.Contains(backwards[2:], 0) {
		t.Errorf("got %x and %x", forwards, backwards)
	}
}

func TestTheTracerCountsWhatTheCacheMisses(t *testing.T) {
	const twice = "void main() { for (uint i = gl_LocalInvocationID.x; i < 2048u; i += 64u) { words[i % 1024u] += 1u; barrier(); } }"
	for _, c := range []struct {
		source       string
		cache, bytes int
	}{
		{twice, 4096, 2 * 4096},
		{twice, 2048, 4 * 4096},
		{"void main() { words[64u + gl_LocalInvocationID.x] = words[gl_LocalInvocationID.x]; }", 4096, 2 * 256},
		{"void main() { words[2u * gl_LocalInvocationID.x] = 1u; }", 4096, 2 * 512},
	} {
		tracer := &Tracer{CacheBytes: c.cache}
		run(t, tracer.On(Info(t)), 3, c.source)
		if tracer.Err != nil || tracer.Bytes() != 3*c.bytes {
			t.Errorf("%+v: got %v, %v", c, tracer.Dispatches, tracer.Err)
		}
	}
}
