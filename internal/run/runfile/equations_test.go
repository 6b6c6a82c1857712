package runfile_test

import (
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/run/runfile"
	"github.com/lotka-sim/lotka/internal/run/sim"
)

const equationsSample = `size = "8x8"
spacing = 0.5
dt = 0.01
[start]
u = "min(x, 3) - random()"
v = -0.47
[model]
equations = [
  "u' = laplacian(u) - time*v",
  "v' = u - v",
]
[parameters]
time = -2
`

func parseEquations(piece, text string) (sim.Settings, error) {
	return runfile.Parse("a.toml", []byte(strings.Replace(equationsSample, piece, text, 1)))
}

func TestEquationsAsPeopleTypeThemGiveTheSameRun(t *testing.T) {
	stateOf := func(piece, text string) []byte {
		_, state := finish(t, valid(parseEquations(piece, text)), "time", "0.1", "seed", "1")
		return state
	}
	want := stateOf("", "")
	for piece, text := range map[string]string{
		`"v' = u - v"`:           "\"\"\"\n\tv′ = u\n\t  − v\n\"\"\"",
		`"u' =`:                  `"du/dt =`,
		`"min(x, 3) - random()"`: "'''min(x,\r\n 3) – random()'''",
		"-0.47":                  `"−0.47"`,
		"[start]\nu = \"min(x, 3) - random()\"\nv = -0.47": `start = { v = -0.47, u = "min(x, 3) - random()" }`,
	} {
		if !reflect.DeepEqual(stateOf(piece, text), want) {
			t.Errorf("%q gives another run", text)
		}
	}
}

func TestMistakesInEquationsAreNamedWithTheirLine(t *testing.T) {
	for _, m := range []struct{ piece, text, message string }{
		{"0.5", "1e20", `:2: spacing 1e\+20`},
		{"dt = 0.01", "v = 1", `:3: v is a field.*\[start\]`},
		{"u = \"min", "w = \"min", `:5: unknown start field "w"`},
		{`"min(x, 3) - random()"`, "1e39", `:5: .*out of range`},
		{"[model]", "[model]\nu = 1", `:8: u is a field`},
		{"[model]", "[model]\nstart = { u = 1 }", `:8: start is a setting, but stands under \[model\]`},
		{"[model]", "[equations]", `:8: \[equations\] is no section`},
		{"u - v", "u - q", `:10: .*column 10`},
		{`"v' = u - v"`, `'v' = u - v'`, `:10: .*double quotes`},
		{`"v' = u - v"`, "\"\"\"v' = u\nw' = v\"\"\"", `:10: .*several equations`},
		{"-2", "-2\nv = 1", `:14: v is a field`},
		{"-2", "-2\nspacing = 1", `:14: spacing is a setting`},
	} {
		if _, err := parseEquations(m.piece, m.text); !usage.Is(err) || !regexp.MustCompile(`^a\.toml`+m.message).MatchString(err.Error()) {
			t.Errorf("%q: got %v, want %s", m.text, err, m.message)
		}
	}
}

func TestAStoredFileMayHaveASpareRateNamedSpacing(t *testing.T) {
	if settings, err := runfile.Parse("a.toml", []byte(ownSample+"spacing = 2")); err != nil || settings.Spacing != 0 {
		t.Errorf("spacing %v, %v", settings.Spacing, err)
	}
}
