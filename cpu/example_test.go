package cpu_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/lotka-sim/lotka"
	"github.com/lotka-sim/lotka/cpu"
)

// Every instruction set and number of threads gives the same bits, and so does package gpu.
func Example() {
	fastest := cpu.InstructionSets()[0]
	model, err := lotka.Builtin("lipowski")
	if err != nil {
		log.Fatal(err)
	}
	simulation, err := lotka.NewOn(cpu.New(cpu.Options{Threads: 2, SIMD: fastest}), model, lotka.Options{Size: []int{32, 32, 32}, Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	series, err := simulation.Run(context.Background(), 10)
	if err := errors.Join(err, simulation.Close()); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: the prey density at t = 10 is %.4f\n", simulation.Backend(), series.Values["prey"][10])
	// Output: cpu: the prey density at t = 10 is 0.5338
}
