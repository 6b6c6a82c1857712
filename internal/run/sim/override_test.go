package sim

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/model"
)

// modelNamed returns a built-in model, or one whose states are listed as in "S I R".
func modelNamed(name string) *model.Definition {
	states := strings.Fields(name)
	if len(states) == 1 {
		return must(model.Lookup(name))
	}
	return must(model.Source{Name: "own", States: states, Reactions: []string{states[0] + " -> " + states[1] + " @ 1"}}.Define())
}

func flagsOf(text string) (flags []Flag) {
	for flag := range strings.FieldsSeq(text) {
		key, text, _ := strings.Cut(flag, "=")
		flags = append(flags, Flag{key, text})
	}
	return flags
}

func overridden(name, file, flags string) (Settings, error) {
	settings := Settings{Model: modelNamed(name)}
	for _, key := range flagsOf(file) {
		must(0, settings.Set(key.Key, key.Text))
	}
	err := settings.Override(flagsOf(flags))
	return settings, err
}

func TestFlagsReplaceWhatTheyNameAndSayWhatElse(t *testing.T) {
	for _, c := range []struct{ model, file, flags, start, note string }{
		{"S I R", "start=I=0.001,R=0", "start=I=0.5", "I=0.5,R=0", "^--start I=0.5 also changes S, .* from I=0.5,R=0,S=0.5$"},
		{"S I R", "start=S=0.99,I=0.01", "start=I=0.001", "I=0.001,S=0.99", "also changes R, .* from I=0.001,R=0.009,S=0.99$"},
		{"S I R", "start=S=0.99,I=0.01", "start=I=0.3,s=0.7", "I=0.3,s=0.7", ""},
		{"S I R", "", "start=I=0.5", "I=0.5", ""},
		{"S I R", "start=I=0.001,R=0", "time=5", "I=0.001,R=0", ""},
		{"S I R", "start=I=0.001,R=0", "start=i=0.1 start=r=0.2 start=I=0.3", "I=0.3,r=0.2", "also changes S, "},
		{"S I R", "start=S=0.8,I=0.1,R=0.1", "start=I=0.2,R=0", "I=0.2,R=0,S=0.8", ""},
		{"S I R", "start=S=0.8,I=0.1,R=0.1", "start=I=0.5", "I=0.5,R=0.1", "^warning: .*start S=0.8, .* from I=0.5,R=0.1,S=0.4$"},
		{"S I R", "start=S=0.8,I=0.1,R=0.1", "start=I=0.01", "I=0.01,R=0.1", "start S=0.8, .* from I=0.01,R=0.1,S=0.89$"},
		{"S I R", "start=I=0.001,R=0", "start=S=0.5", "R=0,S=0.5", "start I=0.001, .* from I=0.5,R=0,S=0.5$"},
		{"A B C D", "start=A=0.25,B=0.25,C=0.25,D=0.25", "start=A=0.4", "A=0.4", "start B=0.25,C=0.25,D=0.25, .*B=0.2,C=0.2,D=0.2$"},
		{"A B C D", "start=A=0.5,B=0.3,C=0", "start=D=0.9", "C=0,D=0.9", "start A=0.5,B=0.3, "},
		{"a A b", "start=a=0.1,A=0.2", "start=A=0.3", "A=0.3,a=0.1", "also changes b, "},
		{"S \u00e9", "start=\u00e9=0.1", "start=e\u0301=0.3", "e\u0301=0.3", "also changes S, "},
		{"contact", "start=occupied=0.3", "start=empty=0.5", "empty=0.5", "from occupied=0.5$"},
		{"antal-droz", "start=prey=0.2,predators=0.1", "start=predators=0.5", "predators=0.5", "start prey=0.2, .*prey=0.75$"},
		{"antal-droz", "start=prey=0.9,predators=0.1", "start=predators=0.5", "predators=0.5,prey=0.9", ""},
		{"lipowski", "start=prey=1,predators=0.03", "start=Predators=0.5", "Predators=0.5,prey=1", ""},
		{"hawick", "start=prey=5,predators=3", "start=prey=4", "predators=3,prey=4", ""},
		{"gerami", "start=prey=1", "start=predators=2", "predators=2,prey=1", ""},
		{"lipowski", "start=prey=1 size=8 dim=2", "init=a.npy", "", "^warning: --init .* start and size and dim$"},
		{"lipowski", "init=a.npy", "start=prey=1", "prey=1", "^warning: .*init a.npy, .* size"},
		{"lipowski", "init=a.npy", "start=prey=1 size=8", "prey=1", "^--start .*init a.npy$"},
		{"lipowski", "size=16x8", "size=8", "", "^warning: .*add --dim 2"},
		{"lipowski", "size=16x1x1", "size=8", "", "^warning: .*add --dim 1"},
		{"lipowski", "size=16x8", "size=8 dim=3", "", ""},
		{"lipowski", "size=16x8 dim=2", "size=8", "", ""},
		{"contact", "size=16x8", "size=8", "", ""},
	} {
		got, err := overridden(c.model, c.file, c.flags)
		notes := strings.Join(got.Notes(), "\n")
		if err != nil || DensitiesText(got.Start) != c.start || (notes == "") != (c.note == "") || !regexp.MustCompile(c.note).MatchString(notes) {
			t.Errorf("%+v: got %v with %q, %v", c, got.Start, notes, err)
		}
	}
}

// The second property is what lets a sweep's commands repeat its runs.
func TestAnyPossibleFlagsHoldOverAnyFileAndTheResultIsAFixedPoint(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	anyStart := func() string {
		var pairs []string
		left, named := 10, 1+random.IntN(4)
		for i, state := range random.Perm(4)[:named] {
			tenths := random.IntN(left + 1)
			if i == 3 {
				tenths = left
			}
			pairs, left = append(pairs, fmt.Sprintf("%c=%d/10", 'A'+state, tenths)), left-tenths
		}
		return "start=" + strings.Join(pairs, ",")
	}
	for range 500 {
		file, flags := anyStart(), anyStart()
		got := must(overridden("A B C D", file, flags))
		shares := must(must(got.Model.With(nil)).Rules.(model.Reactions).Shares(got.Start))
		for name, want := range must(overridden("A B C D", "", flags)).Start {
			if shares[name[0]-'A'] != want {
				t.Errorf("%s over %s gives %v", flags, file, shares)
			}
		}
		if again := must(overridden("A B C D", file, "start="+DensitiesText(got.Start))); !maps.Equal(again.Start, got.Start) {
			t.Errorf("%s over %s gives %v, and that gives %v", flags, file, got.Start, again.Start)
		}
	}
}
