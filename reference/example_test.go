package reference_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/lotka-sim/lotka"
	"github.com/lotka-sim/lotka/reference"
)

// The reference takes sides that are no multiples of 4, such as the paper's own 30.
func Example() {
	model, err := lotka.Builtin("lipowski")
	if err != nil {
		log.Fatal(err)
	}
	simulation, err := lotka.NewOn(reference.New(), model, lotka.Options{Size: []int{30, 30, 30}, Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	series, err := simulation.Run(context.Background(), 10)
	if err := errors.Join(err, simulation.Close()); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: the prey density at t = 10 is %.4f\n", simulation.Backend(), series.Values["prey"][10])
	// Output: reference: the prey density at t = 10 is 0.5511
}
