package choose

import (
	"slices"
	"strings"
	"testing"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/opengl"
)

// someRing is never called: a plan is made without communication.
type someRing struct {
	lattice.Ring
	size int
}

func (r someRing) Size() int { return r.size }

func tiled(r backend.Request) (int, backend.Opener, error) {
	if r.Shape[0]%4 != 0 {
		return 0, nil, usage.Refusef("the checkerboard needs multiples of 4").Use("148", "152", usage.OnReference)
	}
	return r.Shape.Sites() / 4, nil, nil
}

func machineWith(devices ...opengl.Info) machine {
	all := slices.Concat(devices, []opengl.Info{{Name: "llvmpipe", Software: true}})
	return machine{
		cards: func() ([]opengl.Info, []string) { return devices, nil },
		device: func(index *int) (opengl.Info, error) {
			if index == nil {
				return all[0], nil
			}
			return all[*index], nil
		},
		foundNoCard: func() bool { return false },
		budget:      func() memory.Budget { return memory.Budget{Bytes: 4e9, Limit: "the job"} },
		reference: backend.New(backend.Options{Name: backend.Reference}, backend.FirstStream, func(r backend.Request) (int, backend.Opener, error) {
			return r.Shape.Sites(), nil, nil
		}),
		cpu: backend.New(backend.Options{Name: backend.CPU}, backend.FirstStream, tiled),
		gpu: backend.New(backend.Options{Name: backend.GPU}, backend.FirstStream, tiled),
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
	const refused = backend.Name("")
	card := func(name string, bytes int) opengl.Info {
		return opengl.Info{Name: name, Limits: opengl.Limits{Memory: bytes}}
	}
	integrated := func(bytes int) machine {
		return machineWith(opengl.Info{Name: "built in", Integrated: true, Limits: opengl.Limits{Memory: bytes}})
	}
	none, two, large := machineWith(), machineWith(card("first", 1e9), card("second", 1e9)), machineWith(card("large", 20e9))
	onGPU, cardWins := backend.Request{Backend: backend.GPU}, backend.Workload{Faster: backend.GPU}
	fourRanks := func(onCard int) backend.Request {
		return backend.Request{Backend: backend.GPU, LocalRank: backend.LocalRank{Count: 4, Budget: none.budget(), OnCard: func(*int) int { return onCard }}}
	}
	for name, c := range map[string]struct {
		machine machine
		side    int
		request backend.Request
		want    backend.Name
		says    string
	}{
		"a card":                      {two, 64, backend.Request{Workload: cardWins}, backend.GPU, "first"},
		"cards go round the ranks":    {two, 64, backend.Request{Workload: cardWins, LocalRank: backend.LocalRank{Index: 3, Count: 4}}, backend.GPU, "second"},
		"auto shuns software":         {none, 64, backend.Request{Workload: cardWins}, backend.CPU, "no hardware GPU"},
		"and a window's software":     {two, 64, backend.Request{Workload: cardWins, GPU: opengl.Info{Name: "soft", Software: true}}, backend.CPU, "soft is a software"},
		"gpu accepts software":        {none, 64, backend.Request{Backend: "GPU"}, backend.GPU, "llvmpipe is a software renderer"},
		"a device implies gpu":        {two, 64, backend.Request{Device: new(2)}, backend.GPU, "llvmpipe"},
		"a device on cpu":             {two, 64, backend.Request{Backend: backend.CPU, Device: new(1)}, backend.CPU, "device 1 is not used"},
		"too large for the card":      {two, 2048, backend.Request{Workload: cardWins}, backend.CPU, "first leaves 1 GB"},
		"the same, insisting":         {two, 2048, backend.Request{Backend: backend.GPU}, refused, "needs 2.21 GB on gpu"},
		"too large for anything":      {two, 4096, backend.Request{}, refused, "on cpu, and the job leaves 4 GB"},
		"software uses host memory":   {none, 4096, backend.Request{Backend: backend.GPU}, refused, "the job leaves"},
		"ranks share memory":          {none, 2048, backend.Request{LocalRank: backend.LocalRank{Count: 2, Budget: none.budget()}}, refused, "shared by 2 ranks, leaves 2 GB"},
		"only the card has room":      {large, 4096, backend.Request{}, backend.GPU, "the job leaves 4 GB, while large has room"},
		"no figure":                   {machineWith(card("silent", 0)), 4096, onGPU, refused, "the job leaves 4 GB"},
		"integrated, claiming much":   {integrated(64e9), 4096, onGPU, refused, "the job leaves 4 GB"},
		"integrated, claiming little": {integrated(5e8), 2048, onGPU, backend.GPU, "built in"},
		"integrated, on ranks":        {integrated(64e9), 2048, fourRanks(4), refused, "the job, shared by 4 ranks, leaves 1 GB"},
		"ranks share a card":          {large, 3072, fourRanks(4), refused, "large, shared by 4 ranks, leaves 5 GB"},
		"ranks have a card each":      {large, 3072, fourRanks(1), backend.GPU, "large"},
		"no tiling":                   {two, 150, backend.Request{}, backend.Reference, "multiples of 4"},
		"no tiling, insisting":        {two, 150, backend.Request{Backend: backend.CPU}, refused, "--backend reference"},
		"no tiling and no memory":     {two, 2050, backend.Request{}, refused, "use 148 or 152 instead (as for the reference, size"},
		"no tiling on ranks":          {two, 150, backend.Request{Ring: someRing{size: 2}}, refused, "multiples of 4"},
		"the reference on ranks":      {two, 64, backend.Request{Backend: backend.Reference, Ring: someRing{size: 2}}, refused, "serial"},
		"a misspelt name":             {two, 64, backend.Request{Backend: "rference"}, refused, `did you mean "reference"`},
		"negative threads":            {two, 64, backend.Request{Threads: -1}, refused, "threads -1"},
	} {
		c.request.Model, c.request.Shape = lipowskiModel(t), lattice.Cube(3, c.side)
		request, err := resolve(c.request)
		var plan *backend.Plan
		if err == nil {
			plan, err = c.machine.choose(request)
		}
		if err != nil && (c.want != refused || !usage.Is(err) || !strings.Contains(err.Error(), c.says)) {
			t.Errorf("%s: got the error %q, want %q and %q", name, err, c.want, c.says)
		}
		if err == nil && (plan.Backend != c.want || !strings.Contains(plan.Reason+plan.GPU.Name, c.says)) {
			t.Errorf("%s: got %s because %q, want %q and %q", name, plan.Backend, plan.Reason, c.want, c.says)
		}
	}
}

func TestARingOfOneRankIsNone(t *testing.T) {
	plan, err := Plan(backend.Request{Model: lipowskiModel(t), Shape: lattice.Cube(2, 8), Backend: backend.CPU, Ring: someRing{size: 1}})
	if err != nil || plan.Ring != nil {
		t.Errorf("got %+v, %v", plan, err)
	}
}

func TestALatticeBeyondThisMachineIsRefused(t *testing.T) {
	for _, name := range []backend.Name{backend.Auto, backend.Reference} {
		_, err := Plan(backend.Request{Model: lipowskiModel(t), Shape: lattice.Cube(3, 32768), Backend: name})
		if !usage.Is(err) || !strings.Contains(err.Error(), "does not fit in memory") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
