package sweep

import (
	"bytes"
	"image"
	"image/png"
	"os"
	"strings"
	"testing"

	"github.com/lotka-sim/lotka/internal/run/runfile"
	"github.com/lotka-sim/lotka/internal/run/sim"
)

func fromFile(file, start, out string, replicas int) Sweep {
	settings := must(runfile.Load(file))
	must(0, settings.Override([]sim.Flag{{Key: "start", Text: start}, {Key: "size", Text: "16"}, {Key: "time", Text: "20"}, {Key: "out", Text: out}}))
	settings.Seed = new(uint64(7))
	return Sweep{Settings: settings, Argument: file, Replicas: replicas}
}

func TestASweepOfTheReleaseKeepsItsStart(t *testing.T) {
	inRelease(t)
	for _, c := range []struct{ name, start, whole, mean, command string }{
		{"sirs", "I=0.5", "I=0.5,R=0.25,S=0.25", "I_mean", "lotka run sirs.toml --start I=0.5 --start R=0.25 --start S=0.25 "},
		{"lipowski", "predators=0.25", "prey=0.5,predators=0.25", "prey_mean", "lotka run lipowski --start predators=0.25 "},
	} {
		file := c.name + ".toml"
		var s Sweep
		for _, replicas := range []int{3, 4} {
			s = fromFile(file, c.start, c.name, replicas)
			o := try(s).did(t, 1)
			if o.says(t, "warning: .* goes on with start .* now means .* another --out"); strings.Contains(o.notes, "also changes") {
				t.Errorf("a note is on a start that is not used:\n%s", o.notes)
			}
		}
		fresh := fromFile(file, c.whole, c.name+"-fresh", 4)
		try(fresh).did(t, 4)
		if got, want := cell(s, runsFile, 4, c.mean), cell(fresh, runsFile, 4, c.mean); got != want {
			t.Errorf("%s: the added run has the mean %s, but %s from the stored start", c.name, got, want)
		}
		if got := cell(s, runsFile, 1, "command"); !strings.HasPrefix(got, c.command) {
			t.Errorf("the command is %s", got)
		}
	}
	try(fromFile("sirs.toml", "I=0.5,R=0", "sirs", 4)).refused(t, "differs in start")

	s := fromFile("sirs.toml", "I=0.5", "sirs", 1)
	s.Settings.Force = true
	if try(s).did(t, 1); !strings.Contains(cell(s, runsFile, 1, "command"), "--start R=0 ") {
		t.Errorf("--force does not take the file's start:\n%s", csvFiles(s))
	}
}

func TestAStartAddedToTheFileMakesAnotherSweep(t *testing.T) {
	inRelease(t)
	_, bare, _ := strings.Cut(textOf("sirs.toml"), "\n")
	put("bare.toml", bare)
	try(fromFile("bare.toml", "I=0.5", "new", 1)).did(t, 1)
	try(fromFile("sirs.toml", "I=0.5", "new", 2)).refused(t, "differs in start")
}

func TestASideOfOneMayBeLeftOut(t *testing.T) {
	inRelease(t)
	s := small(t, "washenberger", 2)
	s.Settings.Out, s.Settings.Size, s.Settings.Seed = "flat", "16x16", nil
	try(s).did(t, 2).says(t, "seed 7,") // The release's run had the side, and is done again.
	s.Settings.Size = "16x8"
	try(s).refused(t, "differs in size")
}

func TestAPhaseDiagramThatTheReleaseLeftBehindGoes(t *testing.T) {
	var picture bytes.Buffer
	must(0, png.Encode(&picture, image.NewGray(image.Rect(0, 0, 1920, 680))))
	for _, c := range []struct {
		phase        string
		force, stays bool
	}{{picture.String(), true, false}, {picture.String(), false, false}, {"mine", true, true}} {
		s := small(t, "contact", 1, "lambda=1,2", "dim=1,2", "dt=1/8,1/16")
		record := must(s.record())
		record.Settings.Seed = 7
		must(0, record.save(inOut(s, recordFile)))
		put(inOut(s, phaseFile), c.phase)
		if s.Settings.Force = c.force; c.force {
			s.Axes = s.Axes[:2]
		}
		o := try(s)
		if left, _ := os.ReadFile(inOut(s, phaseFile)); (string(left) == c.phase) != c.stays || (o.err != nil) != c.stays {
			t.Errorf("with force %v, stays should be %v: %v", c.force, c.stays, o.err)
		}
	}
}
