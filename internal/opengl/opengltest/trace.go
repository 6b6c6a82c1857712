package opengltest

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/opengl"
)

const (
	traceBinding = 11
	// mostAccesses is the room in the trace of one work group.
	mostAccesses = 8 << 20
)

// An access in the trace is two words: a byte offset, and the binding plus these flags and the size.
const (
	loads     = 1 << 4
	stores    = 1 << 5
	sizeShift = 8
)

var (
	storageBlock = regexp.MustCompile(`binding\s*=\s*(\d+)\s*\)[\w\s]*\bbuffer\s+\w+\s*\{[^}]*?(\w+)\s+(\w+)\s*\[\s*\]\s*;\s*\}\s*;`)
	assignment   = regexp.MustCompile(`^\s*(\.\s*\w+\s*|\[[^\]]*\]\s*)?([-+*|&^]|<<|>>)?=[^=]`)
	atomicCall   = regexp.MustCompile(`\batomic\w+\s*\(\s*$`)
	versionLine  = regexp.MustCompile(`#version.*\n`)
)

// Traffic is one dispatch: its work groups, and the bytes that the middle one of them moved between
// the device's memory and its share of the cache.
type Traffic struct{ Groups, GroupBytes int }

// Tracer records the loads and stores of a work group in each dispatch. No other group runs, so
// the lattice is worthless afterwards, and a huge one takes no time.
type Tracer struct {
	// CacheBytes is the size of the LRU cache, which is empty when the work group starts.
	CacheBytes int
	// Dispatches grows with each dispatch. A test may clear it between calls of the engine.
	Dispatches []Traffic
	// Err is the first failure.
	Err error

	trace *opengl.Buffer
}

// On returns the device with the tracer in place, for one engine.
func (t *Tracer) On(info opengl.Info) opengl.Info {
	info.Instrument.Dispatch = t.dispatch
	return rewriting(info, traced)
}

// Bytes returns the traffic of all dispatches, if each work group moves as much as the traced one.
func (t *Tracer) Bytes() (bytes int) {
	for _, d := range t.Dispatches {
		bytes += d.Groups * d.GroupBytes
	}
	return bytes
}

func (t *Tracer) dispatch(c *opengl.Context, call opengl.Call, run func(opengl.Call)) {
	if t.trace == nil {
		t.trace = c.NewBuffer(8 + 8*mostAccesses)
	}
	c.Clear(t.trace.Range(0, 8))
	one := call
	one.First, one.Groups, one.Ranges = call.Groups/2, 1, append([]opengl.Range(nil), call.Ranges...)
	for len(one.Ranges) <= traceBinding {
		one.Ranges = append(one.Ranges, t.trace.All())
	}
	run(one)
	accesses, err := t.download(c)
	if t.Err == nil {
		t.Err = err
	}
	cache := newCache(t.CacheBytes)
	for _, a := range accesses {
		r := call.Ranges[a[1]%loads]
		cache.access(r.Buffer, r.Offset+int(a[0]), int(a[1]>>sizeShift), a[1]&loads != 0, a[1]&stores != 0)
	}
	t.Dispatches = append(t.Dispatches, Traffic{call.Groups, cache.flush()})
}

func (t *Tracer) download(c *opengl.Context) ([][2]uint32, error) {
	count := make([]uint32, 1)
	if err := c.Download(memory.View[byte](count), t.trace, 0); err != nil {
		return nil, err
	}
	if count[0] > mostAccesses {
		return nil, fmt.Errorf("a work group made %d accesses, and the trace holds %d", count[0], mostAccesses)
	}
	words := make([]uint32, 2*count[0])
	if err := c.Download(memory.View[byte](words), t.trace, 8); err != nil {
		return nil, err
	}
	accesses := make([][2]uint32, count[0])
	for i := range accesses {
		accesses[i] = [2]uint32(words[2*i:])
	}
	return accesses, nil
}

// traced makes a shader note each use of an element of a storage block's open array.
func traced(source string) (string, error) {
	source, err := preprocess(source)
	if err != nil {
		return "", err
	}
	for _, block := range storageBlock.FindAllStringSubmatch(source, -1) {
		size, err := sizeOf(block[2])
		if err != nil {
			return "", err
		}
		source = traceArray(source, block[3], fmt.Sprintf("%su + %du", block[1], size<<sizeShift))
	}
	head := versionLine.FindString(source) + fmt.Sprintf(`
layout(std430, binding = %d) buffer Trace { uint traceLength; uvec2 trace[]; };
uint tracedIndex(uint kind, uint index) {
    uint at = atomicAdd(traceLength, 1u);
    if (at < %du) trace[at] = uvec2(index * (kind >> %d), kind);
    return index;
}
`, traceBinding, mostAccesses, sizeShift)
	return head + versionLine.ReplaceAllString(source, ""), nil
}

func sizeOf(kind string) (int, error) {
	size := 4
	if strings.HasPrefix(kind, "d") {
		size = 8
	}
	switch strings.TrimLeft(kind, "diu") {
	case "nt", "float", "ouble":
		return size, nil
	case "vec2":
		return 2 * size, nil
	case "vec4":
		return 4 * size, nil
	default:
		return 0, fmt.Errorf("the tracer does not know the size of a %s", kind)
	}
}

// traceArray wraps each index into an array. It goes from the end, so that nested uses are done first.
func traceArray(source, name, kind string) string {
	uses := regexp.MustCompile(`\b`+name+`\s*\[`).FindAllStringIndex(source, -1)
	for i := len(uses) - 1; i >= 0; i-- {
		from, to := uses[i][1], uses[i][1]
		for depth := 1; ; to++ {
			if depth += strings.Count(source[to:to+1], "[") - strings.Count(source[to:to+1], "]"); depth == 0 {
				break
			}
		}
		if strings.TrimSpace(source[from:to]) == "" {
			continue // the declaration
		}
		flags := loads
		if match := assignment.FindStringSubmatch(source[to+1:]); match != nil && match[1]+match[2] == "" {
			flags = stores
		} else if match != nil || atomicCall.MatchString(source[max(uses[i][0]-32, 0):uses[i][0]]) {
			flags = loads | stores
		}
		source = fmt.Sprintf("%stracedIndex(%s + %du, uint(%s))%s", source[:from], kind, flags, source[from:to], source[to:])
	}
	return source
}
