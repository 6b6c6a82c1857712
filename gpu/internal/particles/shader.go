package particles

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/lotka-sim/lotka/internal/opengl"
)

const countersSource = "#include \"particles/counters.glsl\"\n"

// shader puts a body after its constants, the generator and the counters.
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
	return text.String() + "#include \"common/random.glsl\"\n" + countersSource + body
}

// keyArgs returns the first arguments of every shader.
func keyArgs(seed uint64, step int64, entry int) []uint32 {
	return []uint32{uint32(seed), uint32(seed >> 32), uint32(step), uint32(step >> 32), uint32(entry)}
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
