package analysis_test

import (
	"fmt"
	"log"
	"math"

	"github.com/lotka-sim/lotka/analysis"
)

func ExampleAverage() {
	fmt.Println(analysis.Average([]float64{0.512, 0.519, 0.516, 0.517}))
	// Output: 0.5160 ± 0.0015
}

func ExamplePowerSpectrum() {
	prey := make([]float64, 2000)
	for t := range prey {
		prey[t] = 0.5 + 0.2*math.Sin(2*math.Pi*float64(t)/20)
	}
	spectrum, err := analysis.PowerSpectrum(prey[analysis.BurnIn(prey):], 1)
	if err != nil {
		log.Fatal(err)
	}
	if peak, ok := spectrum.Peak(); ok {
		fmt.Printf("period %.1f\n", 1/peak.Frequency.Value)
	}
	// Output: period 20.0
}

func ExampleFitPowerLaw() {
	sizes, sigmas := []float64{16, 64, 256}, []float64{0.064, 0.008, 0.001}
	line, err := analysis.FitPowerLaw(sizes, sigmas, []float64{0.002, 0.0002, 0.00003})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(line.Slope)
	// Output: -1.500 ± 0.016
}
