package runfile_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/run/runfile"
)

const landscapeSample = `# Seasons on a shore, after Tomé
time = 1500.5
size = "16x8"
seed = 1234567
edges = ["closed", "periodic"]
landscape = """
  (random() < share) + (y > 6)
    - 3*(x^2 + y^2 > 150.5)"""
start = { "infecté" = 0.75 }

[model]
states = ["S", "infecté"]
reactions = [
  "infecté + S -> infecté + infecté @ infection*(1 + 0.5*sin(2*pi*t/T + phase))",
  "infecté -> S @ max(2.5e-1, death-rate - 0.35)",
]

[parameters]
infection = [1.5, 4, "death-rate*2"]
death-rate = [1, 2.5, 3]
T = "40/2"
phase = -0.5
share = 0.35
`

// worldOf returns a file's landscape, edges, and rates at some time.
func worldOf(text string) (string, error) {
	settings, err := runfile.Parse("a.toml", []byte(text))
	if err != nil {
		return "", err
	}
	settings.Backend = "reference"
	job, err := settings.Resolve()
	if err != nil {
		return "", err
	}
	land, world := job.Plan.Model.Landscape, fmt.Sprint(job.Steps, job.Seed)
	for _, reaction := range job.Plan.Model.Rules.(model.Reactions).List {
		for kind := range 3 {
			world += fmt.Sprintf(" %.4f", reaction.RateAt(model.Instant(kind, 5)))
		}
	}
	return fmt.Sprintf("%s%v %v", world, land.Edges, land.All()), nil
}

func TestAFileWithALandscapeIsNeverMisread(t *testing.T) {
	want, same := valid(worldOf(landscapeSample)), 0
	if !strings.Contains(want, " 2.1582 5.7552 8.6327 0.6500 2.1500 2.6500[1 0 0]") {
		t.Fatalf("the sample gives %s", want)
	}
	saves := []func(string) string{
		replace("\n", "\r\n"), replace("\n", "\r"), replace("*", "×"), replace(" - ", " – "), replace("pi", "π"), replace("^", "**"), replace("^2", "²"), replace("*", ""),
		replace("    - 3", "\t- 3"), replace(", ", ","), replace(", ", "; "), replace("[1.5,", "[1,5,"), replace("2.5, 3", "2,5, 3"), replace("(2.5", "(2,5"), replace("0.5*", "0,5*"),
		replace("<", "&lt;"), replace("[1.5, 4,", `["1,5", 4,`), replace("= [1, 2.5, 3]", `= "[1, 2.5, 3]"`),
	}
	for _, variant := range variants {
		saves = append(saves, variant.save)
	}
	for _, save := range saves {
		switch got, err := worldOf(save(landscapeSample)); {
		case got == want:
			same++
		case !usage.Is(err) || !strings.HasPrefix(err.Error(), "a.toml"):
			t.Errorf("got %s, %v from\n%s", got, err, save(landscapeSample))
		}
	}
	if same < 30 {
		t.Errorf("only %d forms give the run", same)
	}
}

func TestASettingUnderParametersIsNoSpareRate(t *testing.T) {
	for _, line := range []string{`landscape = "x < 4"`, `edges = "closed"`, `edges = ["closed"]`} {
		if _, err := runfile.Parse("a.toml", []byte(ownSample+line)); err == nil || !strings.Contains(err.Error(), "move it above") {
			t.Errorf("%s: got %v", line, err)
		}
	}
	// A stored file may have these.
	if _, err := runfile.Parse("a.toml", []byte(ownSample+"edges = 2\nlandscape = 1\nt = 3\nexp = 4")); err != nil {
		t.Error(err)
	}
}
