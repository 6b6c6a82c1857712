package analyze

import (
	"math"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/model"
)

func TestLengthsAreInUnitsOfTheSpacing(t *testing.T) {
	still := must(model.Source{Name: "still", Equations: []string{"wave' = 0", "noise' = 0", "bump' = 0", "slow' = 0"}}.Define())
	summary := func(flags string) analysed {
		return analyse(t, Request{Dir: ran(t, still, "dim 1 size 240 time 1 seed 1 backend reference "+flags).Dir})
	}
	sites := summary("start wave=sin(pi*x/6)-3,noise=random(),bump=-exp(-abs(x-120)/2),slow=sin(pi*x/7.5)")
	spaced := summary("spacing 0.25 start wave=sin(pi*x/1.5)-3,noise=random(),bump=-exp(-abs(x-30)/0.5),slow=sin(pi*x/1.875)")
	length := sites.values["correlation_length slow"].Value
	for name, want := range map[string]float64{"wavelength wave": 3, "peak_wave_number wave": math.Pi / 1.5, "correlation_length slow": length / 4, "spacing": 0.25} {
		if got := spaced.values[name].Value; !(math.Abs(got/want-1) < 1e-4) {
			t.Errorf("%s is %v, want %v", name, got, want)
		}
	}
	spaced.says(t, "noise, bump: no wavelength")
}
