package validate_test

import (
	"context"
	"fmt"
	"log"

	"github.com/lotka-sim/lotka/validate"
)

// Without Model and Case, Run checks everything, in a minute or two.
func Example() {
	report, err := validate.Run(context.Background(), validate.Options{Model: "lipowski", Case: "bits, 3D 32x32x32", Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(report.Verdict, "with", report.Count(validate.Fail), "failures; the GPU was checked:", report.GPUChecked)
	// Output: pass with 0 failures; the GPU was checked: true
}
