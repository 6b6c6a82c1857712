package particles

import (
	"strings"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/opengl"
	"github.com/lotka-sim/lotka/internal/opengl/opengltest"
	"github.com/lotka-sim/lotka/internal/scheme/particles/particletest"
)

func TestGeramiIsHeldToTheHostsMemoryWhereItSharesIt(t *testing.T) {
	software, shape := opengltest.Info(t), lattice.Shape{64, 64}
	software.Software = true
	want, err := GeramiBytes(model.World{}, shape, software)
	particletest.Must(t, err)
	room := memory.Available().Bytes
	if room == memory.Unknown {
		t.Skip("the system does not say how much memory is free")
	}
	integrated, noFigure := software, software
	integrated.Software, integrated.Integrated, integrated.Limits.Memory = false, true, 1<<30
	noFigure.Software, noFigure.Limits.Memory = false, 0
	for name, device := range map[string]opengl.Info{"integrated": integrated, "no figure": noFigure} {
		if got, err := GeramiBytes(model.World{}, shape, device); err != nil || got != want {
			t.Fatalf("%s: got %d bytes and %v, want %d", name, got, err, want)
		}
		g := onGPU(t, geramiCase(shape...), device).(*geramiEngine).lattice
		err := g.device.Do(func(c *opengl.Context) error {
			return g.beginLists(c, room/predatorBytes, func(*opengl.Buffer, int, int) {
				t.Errorf("%s: a list was allocated", name)
				c.NewBuffer(0) // The context fails, and takes no more of this machine's memory.
			})
		})
		if err == nil || !strings.Contains(err.Error(), "the particles need another") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
