package lotka_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"time"

	"github.com/lotka-sim/lotka"
	"github.com/lotka-sim/lotka/analysis"
)

// An epidemic of your own: define it, run it, and read its densities and state.
func Example() {
	sirs, err := lotka.Define(lotka.Reactions{
		Name:       "sirs",
		States:     []string{"S", "I", "R"},
		Reactions:  []string{"I + S -> I + I @ infection", "I -> R @ 1", "R -> S @ 1"},
		Parameters: map[string]float64{"infection": 8},
	})
	check(err)
	simulation, err := lotka.New(sirs, lotka.Options{Size: []int{128, 128}, Seed: 1})
	check(err)
	defer func() { check(simulation.Close()) }()

	series, err := simulation.Run(context.Background(), 20)
	check(err)
	states, err := simulation.States()
	check(err)
	fmt.Printf("%d rows, %d sites, %.1f infected\n", len(series.Time), len(states), series.Values["I"][20])
	// Output: 21 rows, 16384 sites, 0.4 infected
}

// Lipowski's model in 3D, with a time average from package analysis.
func ExampleBuiltin() {
	lipowski, err := lotka.Builtin("lipowski")
	check(err)
	simulation, err := lotka.New(lipowski, lotka.Options{Size: []int{32, 32, 32}, Parameters: map[string]any{"r": 0.5}})
	check(err)
	defer func() { check(simulation.Close()) }()

	_, err = simulation.Run(context.Background(), 50) // The burn-in.
	check(err)
	series, err := simulation.Run(context.Background(), 250)
	check(err)
	fmt.Printf("predators %.2f\n", analysis.Mean(series.Values["predators"]).Value)
	// Output: predators 0.84
}

// A context ends a run, which can go on later.
func ExampleSimulation_Run() {
	contact, err := lotka.Builtin("contact")
	check(err)
	simulation, err := lotka.New(contact, lotka.Options{Size: []int{64, 64}})
	check(err)
	defer func() { check(simulation.Close()) }()

	ctx, cancel := context.WithTimeout(context.Background(), 10*time.Millisecond)
	defer cancel()
	_, err = simulation.Run(ctx, 1e9)
	fmt.Println(errors.Is(err, context.DeadlineExceeded))
	_, err = simulation.Run(context.Background(), simulation.Time()+1)
	fmt.Println(err)
	// Output:
	// true
	// <nil>
}

// A strip with a shore and two kinds of land. On the second, prey begin to breed only at t = 10.
func ExampleSimulation_Kinds() {
	lipowski, err := lotka.Builtin("lipowski")
	check(err)
	simulation, err := lotka.New(lipowski, lotka.Options{
		Size: []int{9}, Edges: "closed", Landscape: "(x > 4) - (x < 2)",
		Parameters: map[string]any{"r": []any{1, "t > 10"}}, Start: map[string]float64{"prey": 0, "predators": 0},
	})
	check(err)
	defer func() { check(simulation.Close()) }()
	fmt.Println(simulation.Kinds())

	check(simulation.SetStates([]uint8{1, 1, 1, 0, 0, 0, 0, 0, 0}))
	for _, until := range []float64{10, 50} {
		_, err = simulation.Run(context.Background(), until)
		check(err)
		states, err := simulation.States()
		check(err)
		fmt.Printf("%d\n", states)
	}
	// Output:
	// [-1 -1 0 0 0 1 1 1 1]
	// [0 0 1 1 1 1 0 0 0]
	// [0 0 1 1 1 1 1 1 1]
}

// Diffusion damps a wave at the rate d·k², here on a ring of length 2π.
func ExampleDefineEquations() {
	heat, err := lotka.DefineEquations(lotka.Equations{
		Name: "heat", Equations: []string{"u' = d*laplacian(u)"}, Parameters: map[string]float64{"d": 1},
	})
	check(err)
	simulation, err := lotka.New(heat, lotka.Options{
		Size: []int{128}, Spacing: 2 * math.Pi / 128, Dt: 0.001,
		Parameters: map[string]any{"d": 0.5}, StartFormulas: map[string]string{"u": "-cos(x)"},
	})
	check(err)
	defer func() { check(simulation.Close()) }()

	_, err = simulation.Run(context.Background(), 2)
	check(err)
	u, err := simulation.Field("u")
	check(err)
	fmt.Printf("%.3f, and exactly %.3f\n", u[0], -math.Exp(-1))
	// Output:
	// -0.368, and exactly -0.368
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
