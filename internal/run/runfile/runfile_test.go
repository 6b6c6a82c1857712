package runfile_test

import (
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/run/runfile"
	"github.com/lotka-sim/lotka/internal/run/sim"
)

const sirs = `size = "64x32" # after Tomé
time = 1000000
seed = 100
start = { I = 0.25 }

[model]
name = "sirs"
states = ["S", "I", "R"]
reactions = [
  "I + S -> I + I @ infection",
  "I -> R @ 1",
  "R -> S @ 0.2",
]

[parameters]
infection = 4
`

// meaning is all that decides a run, in a form that can be compared.
func meaning(t *testing.T, text string) any {
	t.Helper()
	settings, err := runfile.Parse("sirs.toml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	chosen, err := settings.Model.With(settings.Parameters)
	if err != nil {
		t.Fatal(err)
	}
	settings.Model = nil
	return []any{settings, chosen.Name, chosen.Rules.Columns(), chosen.Rules.(model.Reactions).List}
}

func TestTheCleanFileIsReadAsWritten(t *testing.T) {
	const none = model.NoNeighbour
	want := []any{
		sim.Settings{Size: "64x32", Time: new(1e6), Seed: new(uint64(100)), Start: map[string]float64{"I": 0.25}},
		"sirs", []string{"S", "I", "R"},
		[]model.Reaction{
			{From: [2]int{1, 0}, To: [2]int{1, 1}, Rate: 4},
			{From: [2]int{1, none}, To: [2]int{2, none}, Rate: 1},
			{From: [2]int{2, none}, To: [2]int{0, none}, Rate: 0.2},
		},
	}
	if got := meaning(t, sirs); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func savedForms(t testing.TB) map[string]string {
	edit := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(sirs) }
	forms := map[string]string{
		"CRLF":             edit("\n", "\r\n"),
		"CR":               edit("\n", "\r"),
		"no last line end": strings.TrimSpace(sirs),
		"no-break spaces":  edit(" ", "\u00a0"),
		"capitals":         edit("time", "TIME", "[model]", "[Model]", "states", "States", "@ infection", "@ INFECTION", "I -> R", "i -> r"),
		"floats":           edit("1000000", "1e6", "= 100\n", "= 100.0\n", "= 4", "= 4.0"),
		"other integers":   edit("1000000", "1_000_000", "= 100\n", "= 0x64\n", "= 4", "= +4"),
		"quoted numbers":   edit("1000000", `"1e6"`, "= 4", "= '4'"),
		"size as a list":   edit(`"64x32"`, "[64, 32]"),
		"start as a text":  edit("{ I = 0.25 }", `"I=0.25"`),
		"start as section": edit("start = { I = 0.25 }", "") + "[start]\nI = 0.25",
		"real arrows":      edit("->", "→"),
		"named by file":    edit(`name = "sirs"`, ""),
	}
	for name, encoding := range map[string]encoding.Encoding{
		"UTF-8 with a mark": unicode.UTF8BOM,
		"UTF-16LE":          unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE":          unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"bare UTF-16LE":     unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		"bare UTF-16BE":     unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		"UTF-32LE":          utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
		"UTF-32BE":          utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
		"a Latin-1 comment": charmap.Windows1252,
	} {
		var err error
		if forms[name], err = encoding.NewEncoder().String(forms["CRLF"]); err != nil {
			t.Fatal(err)
		}
	}
	return forms
}

func TestFilesAsPeopleSaveThemGiveTheSameRun(t *testing.T) {
	want := meaning(t, sirs)
	for name, text := range savedForms(t) {
		t.Run(name, func(t *testing.T) {
			if got := meaning(t, text); !reflect.DeepEqual(got, want) {
				t.Errorf("got %+v, want %+v", got, want)
			}
		})
	}
}

const builtin = "model = \"lipowski\"\n"

// Each mistake replaces a piece of sirs, or with no piece is a whole file.
var mistakes = []struct{ piece, text, message string }{
	{"= 4", "= 4,5", `:16: .*decimal point, not a comma`},
	{"0.25", "0,25", `:4: .*decimal point, not a comma`},
	{"0.2\"", "0,2\"", `:12: .*decimal point, not a comma`},
	{"= 4", "= .5", `:16: .*digit on each side`},
	{"= 4", "=", `:16: .*value is missing`},
	{"= 4", "= -4", `:16: infection=-4 is out of range`},
	{"= 4", "= nan", `:16: infection=NaN is out of range`},
	{"= 4", "= [4, -5]", `:16: kind 1: .*out of range`},
	{"= 4", "= [1,2, 4]", `:16: .*not a comma`},
	{"= 4", `= "4*sin(t"`, `:16: .*column 8`},
	{"= 4", "= 4\nsample = 2", `:17: sample is a setting.*move it above`},
	{"= 4", "= 4\ninfection = 5", `:17: .*already set on line 16`},
	{`"sirs"`, "“sirs”", `:7: .*curly quotes`},
	{`"sirs"`, "sirs", `:7: .*needs quotes`},
	{`"sirs"`, "\"Tom\xe9\"", `:7: .*save the file as UTF-8`},
	{`"64x32"`, "64x32", `:1: .*needs quotes`},
	{`"64x32"`, `"64 by 32"`, `:1: size "64 by 32"`},
	{"time =", "tme =", `:2: unknown setting "tme": did you mean "time"`},
	{"time =", "time:", `:2: .*not YAML`},
	{"seed", "Time", `:3: Time is already set on line 2`},
	{"{ I =", "{ i = 0.5, I =", `:4: I is already set on line 4`},
	{"{ I =", "{ J =", `:4: unknown .*"J"`},
	{"states", "staets", `:8: .*did you mean "states"`},
	{"[parameters]", "[parametrs]", `:16: .*did you mean "parameters"`},
	{"[model]", "", `:7: name is out of place`},
	{`"R"]`, `"R", "a", "b", "c", "d", "e", "f"]`, `:8: 9 states: expected 2 to 8`},
	{`"R"]`, `"R", "=1+1"]`, `:8: state "=1\+1"`},
	{`"R"]`, "\"R\",\n\"S\"]", `:9: state "S" is listed twice`},
	{"I -> R", "I -> Q", `:11: .*unknown state "Q"`},
	{"I -> R", "I => R", `:11: .*expected one arrow`},
	{"I -> R", "I + S -> R", `:11: .*as many sites`},
	{"@ 1\",", "\",", `:11: .*expected one @`},
	{"@ 1\",", "@ -1\",", `:11: .*out of range`},
	{"@ 1\",", "@ 1\"", `:12: .*comma after each`},
	{"@ infection", "@ infecton", `:10: .*did you mean "infection"`},
	{`"I -> R @ 1",`, strings.Repeat(`"I -> R @ 1",`, 127), `:9: 129 reactions: expected 1 to 128`},
	{"", "", `: it names no model`},
	{"", `model = "lipowsky"`, `:1: .*did you mean "lipowski"`},
	{"", builtin + "r = 0.3", `:2: r: .*under \[parameters\]`},
	{"", builtin + "[parameters]\nr = 3", `:3: r=3 is out of range`},
	{"", builtin + "[parameters]\nrr = 0.3", `:3: .*did you mean "r"`},
	{"", builtin + "[parameters]\nr = 0.3\nR = 0.4", `:4: R is already set on line 3`},
	{"", builtin + "[start]\nprey = 0.3\ntime = 4", `:4: time is a setting`},
	{"", builtin + "force = true", `:2: .*--force on the command line`},
	{"", builtin + `init = "runs\new.npy"`, `:2: .*backslash`},
	{"", builtin + `init = "C:\data\a.npy"`, `:2: .*backslash`},
	{"", builtin + "size = [64,\n", `:2: `},
	{"", "\x93NUMPY\x01\x00v\x00", `: it is not a text file`},
}

func mistaken(piece, text string) []byte {
	if piece != "" {
		text = strings.Replace(sirs, piece, text, 1)
	}
	return []byte(text)
}

func TestMistakesAreNamedWithTheirLine(t *testing.T) {
	for _, m := range mistakes {
		_, err := runfile.Parse("a.toml", mistaken(m.piece, m.text))
		if !usage.Is(err) || !regexp.MustCompile(`^a\.toml`+m.message).MatchString(err.Error()) {
			t.Errorf("%.40q: got %v, want %s", m.text, err, m.message)
		}
	}
}

func TestFilesPastTheLimitsAreRefused(t *testing.T) {
	for text, message := range map[string]string{
		strings.Repeat("#", runfile.MaxBytes+1):  "limit of 1 MiB",
		strings.Repeat("a = 1\n", 100_000):       "limit of 4096 keys",
		"size = " + strings.Repeat("[", 500_000): "nested",
	} {
		path := filepath.Join(t.TempDir(), "large.toml")
		if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
		if _, err := runfile.Load(path); !usage.Is(err) || !strings.Contains(err.Error(), message) {
			t.Errorf("got %v, want %q", err, message)
		}
	}
}

func TestSeedsHave64BitsAndInitLiesBesideTheFile(t *testing.T) {
	got, err := runfile.Parse("runs/a.toml", []byte(builtin+"seed = 18446744073709551615\ninit = 'a.npy'\n[parameters]\nR = 0.25"))
	if err != nil || *got.Seed != 1<<64-1 || got.Init != filepath.Join("runs", "a.npy") || got.Parameters["R"] != "0.25" {
		t.Errorf("got %+v, %v", got, err)
	}
}

func FuzzRunFile(f *testing.F) {
	for _, text := range savedForms(f) {
		f.Add([]byte(text))
	}
	for _, m := range mistakes {
		f.Add(mistaken(m.piece, m.text))
	}
	for _, variant := range variants {
		f.Add([]byte(variant.save(ownSample)))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		settings, err := runfile.Parse("a.toml", data)
		if err == nil {
			_, err = settings.Model.With(settings.Parameters)
		}
		if err != nil && (!usage.Is(err) || len(err.Error()) > 8000) {
			t.Errorf("not a short refusal: %v", err)
		}
	})
}
