// Package particles runs the particle models in compute shaders, with the bits of particles.
package particles

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/opengl"
	scheme "github.com/lotka-sim/lotka/internal/scheme/particles"
)

const ledgerSource = "#include \"particles/ledger.glsl\"\n"

// shader puts a body after its constants, the generator and the ledger.
func shader(body string, constants map[string]any) string {
	var text strings.Builder
	for _, name := range slices.Sorted(maps.Keys(constants)) {
		value := fmt.Sprint(constants[name])
		switch v := constants[name].(type) {
		case int, uint, uint32:
			value += "u"
		case [2]uint32:
			value = fmt.Sprintf("uvec2(%du, %du)", v[0], v[1])
		case [3]int:
			value = fmt.Sprintf("uvec3(%du, %du, %du)", v[0], v[1], v[2])
		}
		text.WriteString("#define " + name + " " + value + "\n")
	}
	return text.String() + "#include \"common/random.glsl\"\n" + ledgerSource + body
}

// page is one Page of ledger.glsl.
type page []uint32

const pageWords = 12

func (p page) halted() bool  { return p[0] != 0 }
func (p page) crowded() bool { return p[1] != 0 }

// rounds is the number of rounds that left work undone.
func (p page) rounds() int { return int(p[3]) }

func (p page) tally() scheme.Tally {
	count := func(i int) int { return int(p[4+2*i]) | int(p[5+2*i])<<32 }
	return scheme.Tally{Moves: count(0), Born: count(1), Eaten: count(2), Died: count(3)}
}

// ledger is where the shaders leave their tallies, to be read once for a whole batch.
type ledger struct {
	buffer *opengl.Buffer
	words  []uint32
}

func newLedger(c *opengl.Context, pages int) ledger {
	words := make([]uint32, min(1+pages, c.Limits.BlockBytes/4/pageWords)*pageWords)
	return ledger{c.NewBuffer(4 * len(words)), words}
}

// pages is the most that a batch can fill.
func (l ledger) pages() int { return len(l.words)/pageWords - 1 }

// open blanks pages 0 to last, and returns them for binding.
func (l ledger) open(c *opengl.Context, last int) opengl.Range {
	pages := l.buffer.Range(0, 4*(1+last)*pageWords)
	c.Clear(pages)
	return pages
}

// fetch waits for the GPU.
func (l ledger) fetch(c *opengl.Context, pages opengl.Range) error {
	return c.Download(memory.View[byte](l.words)[:pages.Size], l.buffer, 0)
}

func (l ledger) page(i int) page { return l.words[i*pageWords:][:pageWords] }

// keyArgs returns the first arguments of every shader.
func keyArgs(seed uint64, step int64, page int) []uint32 {
	return []uint32{uint32(seed), uint32(seed >> 32), uint32(step), uint32(step >> 32), uint32(page)}
}

// slab holds the layers from first up to end, along the last axis, in one storage block.
type slab struct {
	first, end int
	buffer     *opengl.Buffer
}

func checkLayer(shape lattice.Shape, layerBytes int, device opengl.Info) error {
	if layerBytes > device.Limits.BlockBytes {
		return usage.Refusef("size %v: one layer needs %s, and a storage block of %s holds %s",
			shape, memory.Format(layerBytes), device.Name, memory.Format(device.Limits.BlockBytes)).Use(usage.OnCPU, usage.LongestSideLast)
	}
	return nil
}

func newSlabs(c *opengl.Context, layers, layerBytes int) (slabs []slab) {
	each := c.Limits.BlockBytes / layerBytes
	for first := 0; first < layers; first += each {
		end := min(first+each, layers)
		slabs = append(slabs, slab{first, end, c.NewBuffer((end - first) * layerBytes)})
	}
	return slabs
}

// open returns a device that setUp has been run on.
func open(info opengl.Info, setUp func(*opengl.Context) error) (*opengl.Device, error) {
	device, err := info.Open()
	if err != nil {
		return nil, err
	}
	if err := device.Do(setUp); err != nil {
		return nil, errors.Join(err, device.Close())
	}
	return device, nil
}
