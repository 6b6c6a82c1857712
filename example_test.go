package lotka_test

import (
	"context"
	"errors"
	"fmt"
	"log"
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

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
