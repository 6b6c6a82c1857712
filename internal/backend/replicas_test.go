package backend_test

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/lattice/ringtest"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/opengl/opengltest"
	"github.com/lotka-sim/lotka/internal/run/choose"
)

const seed = 11

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func request(name string, on backend.Name, replicas int, sides ...int) backend.Request {
	return backend.Request{Model: must(model.New(name, nil)), Shape: sides, Backend: on, Threads: 3, Replicas: backend.Replicas{Span: lattice.Span{End: replicas}}}
}

// outcome is the last row and the state after four steps, with a checkpoint's round trip half-way.
type outcome struct {
	row   []float64
	state []byte
}

func run(r backend.Request, start map[string]float64) (o outcome, err error) {
	plan, err := choose.Plan(r)
	if err != nil {
		return o, err
	}
	engine, err := plan.Open()
	if err != nil {
		return o, err
	}
	defer func() { err = errors.Join(err, engine.Close()) }()
	o.row, o.state = plan.NewRow(), make([]byte, plan.Array().Bytes())
	if err := plan.Reset(engine, start, plan.EngineSeed(seed)); err != nil {
		return o, err
	}
	if _, err := engine.Advance(1, [][]float64{nil, plan.NewRow()}); err != nil {
		return o, err
	}
	var hidden bytes.Buffer
	keeper, hides := engine.(lattice.HiddenState)
	if hides {
		err = keeper.SaveHidden(&hidden)
	}
	if err = errors.Join(err, engine.Read(0, o.state), engine.Write(0, o.state), engine.Begin(plan.EngineSeed(seed), 2)); err == nil && hides {
		err = keeper.LoadHidden(&hidden)
	}
	if err == nil {
		_, err = engine.Advance(2, [][]float64{o.row})
	}
	return o, errors.Join(err, engine.Read(0, o.state))
}

func checkAlone(t *testing.T, r backend.Request, start map[string]float64) {
	t.Helper()
	all, count := must(run(r, start)), r.Replicas.Len()
	if r.Backend == backend.GPU {
		r.Backend = backend.CPU
	}
	var states []string
	for _, k := range []int{0, count / 2, count - 1} {
		r.Replicas = backend.Replicas{Span: lattice.Span{First: k, End: k + 1}, Alone: true}
		alone := must(run(r, start))
		if !slices.Equal(alone.row, all.row[k*len(alone.row):][:len(alone.row)]) || !bytes.Equal(alone.state, all.state[k*len(alone.state):][:len(alone.state)]) {
			t.Errorf("%s %v: replica %d of %d differs from the same alone", r.Model.Name, r.Shape, k, count)
		}
		if slices.Contains(states, string(alone.state)) {
			t.Errorf("%s %v: replica %d equals an earlier one", r.Model.Name, r.Shape, k)
		}
		states = append(states, string(alone.state))
	}
}

func TestAReplicaIsTheSameAlone(t *testing.T) {
	crowded := map[string]float64{"prey": 0.5, "predators": 0.5}
	checkAlone(t, request("lipowski", backend.CPU, 1100, 8, 8, 8), nil)
	checkAlone(t, request("contact", backend.CPU, 3, 256, 256), nil)
	checkAlone(t, request("antal-droz", backend.Reference, 5, 9, 7), nil)
	checkAlone(t, request("washenberger", backend.CPU, 5, 16, 16), crowded)
	checkAlone(t, request("hawick", backend.CPU, 3, 12, 10), nil)
	// So many take turns on a few engines.
	checkAlone(t, request("gerami", backend.Reference, 4100, 5, 5), crowded)
}

func TestReplicasTakeTurnsOnAGPU(t *testing.T) {
	if opengltest.Info(t); testing.Short() {
		t.Skip("shaders are slow to compile")
	}
	checkAlone(t, request("gerami", backend.GPU, 5, 16, 16), map[string]float64{"predators": 0.5})
}

func TestRanksShareAnEnsemble(t *testing.T) {
	for _, r := range []backend.Request{request("lipowski", backend.CPU, 600, 8, 8, 8), request("hawick", backend.CPU, 3, 8, 36)} {
		const ranks = 3
		want, parts := must(run(r, nil)), make([]outcome, ranks)
		must(0, ringtest.Run(ranks, func(ring lattice.Ring) (err error) {
			own := r
			own.Ring = ring
			parts[ring.Rank()], err = run(own, nil)
			return err
		}))
		joined := make([]byte, len(want.state))
		for rank, part := range parts {
			for i, value := range part.state {
				joined[i] |= value
			}
			if !slices.Equal(part.row, want.row) {
				t.Errorf("%s: rank %d has another row", r.Model.Name, rank)
			}
		}
		if !bytes.Equal(joined, want.state) {
			t.Errorf("%s: the ranks have another state", r.Model.Name)
		}
	}
}

func TestAFailureNamesItsReplica(t *testing.T) {
	r := request("hawick", backend.CPU, 3, 8, 8)
	r.Model = must(model.New("hawick", map[string]string{"predation": "1e6"}))
	if _, err := run(r, nil); !errors.As(err, new(model.FaultError)) || !strings.HasPrefix(fmt.Sprint(err), "replica 1: ") {
		t.Errorf("got %v", err)
	}
}
