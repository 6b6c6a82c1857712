package runfile_test

import (
	"reflect"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/unicode/norm"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/run/runfile"
)

const builtinSample = `# Lipowski's model, after Tomé
time = 1500.5
model = "lipowski"
size = "16x8"
sample = 5e-1 # often
seed = 1234567
no-checkpoint = true
start = { prey = 0.75, predators = 0.03 }

[parameters]
r = 0.35
`

const ownSample = `# An epidemic, after Tomé
time = 1500.5
size = "16x8"
sample = 5e-1 # often
seed = 1234567
no-checkpoint = true
start = { "infecté" = 0.75, R = 0.03 }

[model]
name = "sirs"
states = ["S", "infecté", "R"]
reactions = [
  "infecté + S -> infecté + infecté @ infection",
  "infecté -> R @ guérison",
  "R -> S @ 2.5e-1",
]

[parameters]
infection = 4
"guérison" = 0.35
`

func replace(pairs ...string) func(string) string { return strings.NewReplacer(pairs...).Replace }

func rewrite(pattern, with string) func(string) string {
	return func(text string) string { return regexp.MustCompile("(?m)"+pattern).ReplaceAllString(text, with) }
}

func within(before, after string) func(string) string {
	return func(text string) string { return before + text + after }
}

func encoded(page *charmap.Charmap) func(string) string {
	return func(text string) string { return valid(page.NewEncoder().String(text)) }
}

// asCells saves each line as a spreadsheet's row of cells.
func asCells(separator string, cells int, quoteAll bool) func(string) string {
	return func(text string) (saved string) {
		for line := range strings.Lines(text) {
			row := make([]string, cells)
			for i, cell := range strings.SplitN(strings.TrimSuffix(line, "\n"), separator, cells) {
				if row[i] = cell; quoteAll || strings.ContainsAny(cell, `"`+separator) {
					row[i] = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
				}
			}
			saved += strings.Join(row, separator) + "\r\n"
		}
		return saved
	}
}

func valid[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// A variant gives the sample's run, unless it has a pattern for its refusal: one for each sample.
// Encodings of Unicode and the usual line ends are in savedForms.
var variants = []struct {
	name         string
	save         func(string) string
	builtin, own string
}{
	{name: "mixed line ends", save: replace("0.5\n", "0.5\r\n", "Tomé\n", "Tomé\r")},
	{name: "a line separator after a comment", save: replace("Tomé\n", "Tomé\u2028", "often\n", "often\u2029")},
	{name: "paragraph separators", save: replace("\n", "\u2029")},
	{name: "Word's line and page breaks", save: replace("\n\n", "\n\f", "\n", "\v")},
	{name: "double spacing", save: replace("\n", "\n\n")},
	{name: "spaces at both ends", save: rewrite(`^(.*)$`, "  $1 ")},
	{name: "tabs", save: replace(" = ", "\t=\t", " -> ", "\t->\t")},
	{name: "no-break spaces", save: replace(" ", "\u00a0")},
	{name: "narrow no-break spaces", save: replace(" =", "\u202f=")},
	{name: "zero-width spaces", save: replace("= ", "= \u200b")},
	{name: "Ctrl-Z", save: within("", "\x1a")},
	{name: "a capital to begin each line", save: replace("\ntime", "\nTime", "\nmodel", "\nModel", "\nr =", "\nR =", "\ninfection", "\nInfection")},
	{name: "a multiplication sign", save: replace("16x8", "16 × 8")},
	{name: "a spreadsheet's exponents", save: replace("= 5e-1", "= 5.00E-01", "1234567", "1.234567E+06")},
	{name: "a spreadsheet's tabs", save: rewrite(`$`, "\t\t")},
	{name: "NFD", save: norm.NFD.String},
	{name: "NFD in the lists only", save: replace(`"S", "infecté"`, "\"S\", \"infecte\u0301\"", `"guérison" =`, "\"gue\u0301rison\" =")},
	{name: "NFD outside the lists", save: replace(`é" = 0.75`, "e\u0301\" = 0.75", "é -> R @ gué", "e\u0301 -> R @ gue\u0301")},
	{name: "arrows", save: replace("S ->", "S ⟶", "é ->", "é \uf0e0", "R ->", "R ➔")},
	{name: "dashes in arrows", save: replace("S ->", "S -->", "é ->", "é –>", "R ->", "R ‑>")},
	{name: "a minus sign in a reaction", save: replace("2.5e-1", "2.5e−1")},

	{"Latin-1", encoded(charmap.Windows1252), "", ":7: .*save the file as UTF-8"},
	{"Mac Roman", encoded(charmap.Macintosh), "", ":7: .*save the file as UTF-8"},
	{"a mark read as Latin-1", within("ï»¿", ""), ":1: .*wrong encoding", ":1: .*wrong encoding"},
	{"smart quotes", rewrite(`"(.*?)"`, "“$1”"), ":3: .*curly quotes", ":3: .*curly quotes"},
	{"German quotes", rewrite(`"(.*?)"`, "„$1“"), ":3: .*curly quotes", ":3: .*curly quotes"},
	{"one smart quote", replace(`x8"`, "x8”"), ":4: .*curly quotes", ":3: .*curly quotes"},
	{"decimal commas", rewrite(`(\d)\.(\d)`, "$1,$2"), ":2: .*not a comma", ":2: .*not a comma"},
	{"a decimal comma in the start", replace("0.03", "0,03"), ":8: .*not a comma", ":7: .*not a comma"},
	{"a decimal comma in a rate", replace("0.35", `"0,35"`), ":11: .*not a comma", ":20: .*not a comma"},
	{"commas for thousands", replace("1234567", "1,234,567"), ":6: .*thousands", ":5: .*thousands"},
	{"points for thousands", replace("1234567", "1.234.567"), ":6: .*thousands", ":5: .*thousands"},
	{"narrow spaces for thousands", replace("1234567", "1\u202f234\u202f567"), ":6: .*thousands", ":5: .*thousands"},
	{"apostrophes for thousands", replace("1234567", "1'234'567"), ":6: .*thousands", ":5: .*thousands"},
	{"a seed cut to 6 digits", replace("1234567", "1.23457E+18"), ":6: .*plain digits", ":5: .*plain digits"},
	{"a minus sign", replace("= 5e-1", "= 5e−1"), ":5: .*typographic dash", ":4: .*typographic dash"},
	{"a quoted minus sign", replace("= 5e-1", `= "5e−1"`), ":5: .*typographic dash", ":4: .*typographic dash"},
	{"a dash in a key", replace("no-", "no–"), ":7: .*typographic dash", ":6: .*typographic dash"},
	{"a soft hyphen", replace("check", "check\u00ad"), `:7: .*invisible character U\+00AD`, `:6: .*invisible character U\+00AD`},
	{"thin spaces", replace(" = ", "\u2009=\u2009"), `:2: .*invisible character U\+2009`, `:2: .*invisible character U\+2009`},
	{"a direction mark", within("\u200e", ""), `:1: .*invisible character U\+200E`, `:1: .*invisible character U\+200E`},
	{"full-width digits", replace("1500", "１５００"), ":2: .*full-width", ":2: .*full-width"},
	{"a spreadsheet's TRUE", replace("true", "TRUE"), ":7: .*lower case", ":6: .*lower case"},
	{"every line quoted", asCells(",", 1, true), ":1: .*spreadsheet", ":1: .*spreadsheet"},
	{"lines with quotes quoted", asCells("\t", 1, false), ":3: .*spreadsheet", ":3: .*spreadsheet"},
	{"rows filled with commas", asCells(",", 3, false), ":2: .*spreadsheet", ":2: .*spreadsheet"},
	{"rows filled with semicolons", asCells(";", 3, false), ":2: .*spreadsheet", ":2: .*spreadsheet"},
	{"one comma more", asCells(",", 2, false), ":2: .*nothing but a comment", ":2: .*nothing but a comment"},
	{"rich text", within(`{\rtf1\ansi `, "}"), ": it is rich text", ": it is rich text"},
	{"a .docx or .xlsx", within("PK\x03\x04\x14\x00", ""), ": it is not a text file", ": it is not a text file"},
	{"a web page", within("<!DOCTYPE html>\n<pre>", "</pre>"), ":1: .*HTML", ":1: .*HTML"},
	{"a Markdown fence", within("```toml\n", "```\n"), ":1: .*Markdown", ":1: .*Markdown"},
}

// runOf returns what decides a file's run. It has states and parameters by number, however they are spelled.
func runOf(text string) (any, error) {
	settings, err := runfile.Parse("a.toml", []byte(text))
	if err != nil {
		return nil, err
	}
	chosen := valid(settings.Model.With(settings.Parameters))
	array := chosen.Rules.Array(valid(lattice.ParseShape(settings.Size, 2)), model.Numerics{})
	start := valid(array.ReadAll(valid(chosen.Rules.Start(array, settings.Start, 1))))
	var rules any = chosen.Values
	if reactions, ok := chosen.Rules.(model.Reactions); ok {
		rules = reactions.List
	}
	settings.Model, settings.Parameters, settings.Start, settings.Size = nil, nil, nil, ""
	return []any{settings, chosen.Name, norm.NFC.String(strings.Join(chosen.Rules.Columns(), ",")), rules, *start}, nil
}

func TestASavedFileGivesItsRunOrNamesTheCause(t *testing.T) {
	for _, variant := range variants {
		if variant.save(builtinSample) == builtinSample && variant.save(ownSample) == ownSample {
			t.Errorf("%s changes neither sample", variant.name)
		}
		for sample, refusal := range map[string]string{builtinSample: variant.builtin, ownSample: variant.own} {
			got, err := runOf(variant.save(sample))
			if want := valid(runOf(sample)); refusal == "" && !reflect.DeepEqual(got, want) {
				t.Errorf("%s: got %+v, %v, want %+v", variant.name, got, err, want)
			}
			if refusal != "" && (!usage.Is(err) || !regexp.MustCompile(`^a\.toml`+refusal).MatchString(err.Error())) {
				t.Errorf("%s: got %v, want %s", variant.name, err, refusal)
			}
		}
	}
}
