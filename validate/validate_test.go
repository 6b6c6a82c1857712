package validate

import (
	"encoding/json"
	"errors"
	"strings"
	"testing"

	"github.com/lotka-sim/lotka/validate/internal/harness"
)

func TestABrokenCaseIsShownInTextAndJSON(t *testing.T) {
	broken := func(*harness.Trial) error { return errors.New("the device is gone") }
	result, err := harness.Run(t.Context(), []harness.Case{{Model: "toy", Name: "0", Run: broken}}, harness.Options{})
	if err != nil {
		t.Fatal(err)
	}
	var report Report
	if report.add(result); report.Count(Fail) != 1 || !strings.Contains(report.String(), "toy: 0: the device is gone") {
		t.Errorf("got\n%s", &report)
	}
	if report.GPUChecked || !strings.Contains(report.String(), "NOT checked: none of the chosen cases") {
		t.Error("no case used the GPU, yet the report says that it was checked")
	}
	const want = `"expected":null,"measured":null,"error":0,"margin":0,"verdict":"FAIL","round":1,"note":"the device is gone"}`
	if data, err := json.Marshal(report); err != nil || !strings.Contains(string(data), want) {
		t.Errorf("got %s, %v", data, err)
	}
}

func TestBadOptionsAreRefused(t *testing.T) {
	for want, options := range map[string]Options{
		`did you mean "lipowski"`: {Model: "lipovski"},
		"matches nothing":         {Case: "no such case"},
		"effort -1":               {Effort: -1},
		"unknown back end":        {Backend: "tpu"},
		"checked against":         {Backend: "Reference"},
		"unknown dispatch":        {Dispatch: "both"},
		"threads -1":              {Threads: -1},
		"--backend gpu and":       {Backend: "gpu", NoGPU: true},
		"--device and":            {Device: new(0), NoGPU: true},
		"device 99":               {Device: new(99)},
	} {
		_, err := Run(t.Context(), options)
		if err == nil || !strings.Contains(err.Error(), want) || options.Err() == nil {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
