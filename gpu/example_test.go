package gpu_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/lotka-sim/lotka"
	"github.com/lotka-sim/lotka/gpu"
)

// The run takes the first device, and gives the same bits as the example of package cpu.
func Example() {
	devices, notes := gpu.Devices()
	if len(devices) == 0 {
		log.Fatal(notes)
	}
	model, err := lotka.Builtin("lipowski")
	if err != nil {
		log.Fatal(err)
	}
	simulation, err := lotka.NewOn(gpu.New(gpu.Options{Device: &devices[0].Index}), model, lotka.Options{Size: []int{32, 32, 32}, Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	series, err := simulation.Run(context.Background(), 10)
	if err := errors.Join(err, simulation.Close()); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: the prey density at t = 10 is %.4f\n", simulation.Backend(), series.Values["prey"][10])
	// Output: gpu: the prey density at t = 10 is 0.5338
}

// This lists what "lotka devices" does.
func ExampleDevices() {
	devices, notes := gpu.Devices()
	for _, d := range devices {
		fmt.Printf("%d: %s, OpenGL %s, software: %t\n", d.Index, d.Name, d.Version, d.Software)
	}
	for _, note := range notes {
		fmt.Println("note:", note)
	}
}
