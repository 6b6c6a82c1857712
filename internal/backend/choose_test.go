package backend

import (
	"slices"
	"strings"
	"testing"

	"github.com/lotka-sim/lotka/internal/gpu/opengl"
	"github.com/lotka-sim/lotka/internal/lattice"
	"github.com/lotka-sim/lotka/internal/memory"
	"github.com/lotka-sim/lotka/internal/model"
	"github.com/lotka-sim/lotka/internal/usage"
)

// someRing is never called: a plan is made without communication.
type someRing struct{ lattice.Ring }

func tiled(r Request) (int, opener, error) {
	if r.Shape[0]%4 != 0 {
		return 0, nil, usage.Errorf("the checkerboard needs multiples of 4; use 148, 152 or --backend reference")
	}
	return r.Shape.Sites() / 4, nil, nil
}

func machineWith(cards ...string) machine {
	var devices []opengl.Info
	for _, name := range cards {
		devices = append(devices, opengl.Info{Name: name, Limits: opengl.Limits{Memory: 1e9}})
	}
	all := slices.Concat(devices, []opengl.Info{{Name: "llvmpipe", Software: true}})
	return machine{
		cards: func() ([]opengl.Info, []string) { return devices, nil },
		device: func(index *int) (opengl.Info, error) {
			if index == nil {
				return all[0], nil
			}
			return all[*index], nil
		},
		room: func() memory.Room { return memory.Room{Bytes: 4e9, Limit: "the job"} },
	}
}

func lipowskiModel(t *testing.T) *model.Model {
	t.Helper()
	m, err := model.New("lipowski", nil)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestChoice(t *testing.T) {
	const refused = Name("")
	engines := family{cpu: tiled, gpu: tiled, reference: func(r Request) (int, opener, error) { return r.Shape.Sites(), nil, nil }}
	none, two := machineWith(), machineWith("first", "second")
	for name, c := range map[string]struct {
		machine machine
		side    int
		request Request
		want    Name
		says    string
	}{
		"a card":                    {two, 64, Request{}, GPU, "auto chose gpu: first"},
		"cards go round the ranks":  {two, 64, Request{Seat: Seat{Index: 3, Count: 4}}, GPU, "second"},
		"auto shuns software":       {none, 64, Request{}, CPU, "no hardware GPU"},
		"and a window's software":   {two, 64, Request{GPU: opengl.Info{Name: "soft", Software: true}}, CPU, "soft is a software"},
		"gpu accepts software":      {none, 64, Request{Backend: "GPU"}, GPU, "llvmpipe is a software renderer"},
		"a device implies gpu":      {two, 64, Request{Device: new(2)}, GPU, "llvmpipe"},
		"a device on cpu":           {two, 64, Request{Backend: CPU, Device: new(1)}, CPU, "device 1 is not used"},
		"too large for the card":    {two, 2048, Request{}, CPU, "first leaves 1 GB"},
		"the same, insisting":       {two, 2048, Request{Backend: GPU}, refused, "needs 2.15 GB on gpu"},
		"too large for anything":    {two, 4096, Request{}, refused, "on cpu, and the job leaves 4 GB"},
		"software uses host memory": {none, 4096, Request{Backend: GPU}, refused, "the job leaves"},
		"ranks share memory":        {none, 2048, Request{Seat: Seat{Count: 2, Room: none.room()}}, refused, "shared by 2 ranks, leaves 2 GB"},
		"no tiling":                 {two, 150, Request{}, Reference, "multiples of 4"},
		"no tiling, insisting":      {two, 150, Request{Backend: CPU}, refused, "--backend reference"},
		"no tiling and no room":     {two, 2050, Request{}, refused, "use 148 or 152 instead (as for the reference, size"},
		"no tiling on ranks":        {two, 150, Request{Ring: someRing{}}, refused, "multiples of 4"},
		"the reference on ranks":    {two, 64, Request{Backend: Reference, Ring: someRing{}}, refused, "serial"},
		"a misspelt name":           {two, 64, Request{Backend: "rference"}, refused, `did you mean "reference"`},
		"negative threads":          {two, 64, Request{Threads: -1}, refused, "threads -1"},
	} {
		c.request.Model, c.request.Shape = lipowskiModel(t), lattice.Cube(3, c.side)
		request, err := c.request.resolved()
		var plan *Plan
		if err == nil {
			plan, err = c.machine.choose(request, engines)
		}
		if err != nil && (c.want != refused || !usage.Is(err) || !strings.Contains(err.Error(), c.says)) {
			t.Errorf("%s: got the error %q, want %q and %q", name, err, c.want, c.says)
		}
		if err == nil && (plan.Backend != c.want || !strings.Contains(plan.Reason, c.says)) {
			t.Errorf("%s: got %s because %q, want %q and %q", name, plan.Backend, plan.Reason, c.want, c.says)
		}
	}
}

func TestALatticeBeyondThisMachineIsRefused(t *testing.T) {
	for _, name := range []Name{Auto, Reference} {
		_, err := Prepare(Request{Model: lipowskiModel(t), Shape: lattice.Cube(3, 32768), Backend: name})
		if !usage.Is(err) || !strings.Contains(err.Error(), "does not fit in memory") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
