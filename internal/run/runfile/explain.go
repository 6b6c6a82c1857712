package runfile

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode"
)

var errEncoding = errors.New("this line is not UTF-8 or UTF-16: save the file as UTF-8")

const backslashAdvice = `in double quotes a backslash begins an escape: write a path with / or in 'single quotes'`

// commonMistakes lists ways to break TOML. The patterns see a line without its comment, and with
// nothing between its quotes.
var commonMistakes = []struct {
	pattern *regexp.Regexp
	advice  string
}{
	{regexp.MustCompile(`^ï»¿`), "it was read in the wrong encoding and saved again: remove the ï»¿, and check any letters outside ASCII"},
	{regexp.MustCompile("^\\s*(```|~~~)"), "it is a Markdown fence: remove the lines that begin and end the block"},
	{regexp.MustCompile(`^\s*<[!?\pL]`), "it is HTML or XML: save the file as plain text"},
	{regexp.MustCompile(`[“”„‘’‚«»]`), `it has curly quotes: write straight ones, as in "text"`},
	{regexp.MustCompile(`[−–—‐‑]`), "it has a typographic dash: write a plain -"},
	{regexp.MustCompile(`[\x{ff01}-\x{ff5e}]`), "it has full-width characters: type them again in ASCII"},
	{regexp.MustCompile(`=\s*[-+]?[\d.]*\d,\d`), "write a decimal point, not a comma, and no thousands separators"},
	{regexp.MustCompile(`=\s*[-+]?\d+([ ']|""|\.\d{3}\.)\d{3}\b`), "write a number without thousands separators"},
	{regexp.MustCompile(`=\s*[-+]?(\.\d|\d+\.(\s|$|[eE]))`), "a decimal point needs a digit on each side, as in 0.5 or 2.0"},
	{regexp.MustCompile(`=\s*[-+]?0\d+\s*$`), "write a number without leading zeros"},
	{regexp.MustCompile(`(?i)=\s*(true|false|yes|no|on|off)\s*$`), "write true or false, in lower case"},
	{regexp.MustCompile(`=\s*$`), "the value is missing: give one, or leave the line out"},
	{regexp.MustCompile(`^\s*(;|//|%)`), "a comment begins with #"},
	{regexp.MustCompile(`^\s*(\{|[\w"-]+\s*:)`), "expected TOML's key = value, not YAML or JSON"},
	{regexp.MustCompile(`=\s*(""|''|[\d.]+)\s*[;,]\s*$`), "nothing but a comment may follow the value"},
	{regexp.MustCompile(`^\s*""\s*,?\s*$|""\s+""`), "a list has a comma after each element, and brackets around them all"},
	{regexp.MustCompile(`=\s*\[?\s*(\pL|\d[\d.]*[^\d\s.,\]eE])|^[^=]*->`), `text needs quotes, as in model = "lipowski", size = "512x256" or dt = "1/16"`},
	{regexp.MustCompile(`^\s*\[?[^\s=]*[^\x00-\x7f][^\s=]*\s*=`), `a key with letters outside ASCII needs quotes, as in "λ" = 2`},
}

var (
	quotedOrComment = regexp.MustCompile(`"[^"]*"|'[^']*'|#.*`)
	invisible       = regexp.MustCompile(`[^\pL\pM\pN\pP\pS \t]`)
	bareEquation    = regexp.MustCompile(`^\s*(equations\s*=\s*\[?\s*)?'?\pL[\pL\d_]*['′]\s*=`)
	// A spreadsheet puts quotes around a cell, doubles those within it, and fills short rows with separators.
	spreadsheetRow = regexp.MustCompile(`^"(#|\[|\s*""[^"]|[\w-]+\s*=)|^[,;]+$|(,,|;;)\s*$|^\[\w+\][,;]`)
)

// explain names the likely cause of a syntax error on a line, or else gives the parser's words.
func explain(line, parserSays string) error {
	bare := quotedOrComment.ReplaceAllStringFunc(line, func(match string) string {
		if match[0] == '#' {
			return ""
		}
		return `""`
	})
	if strings.ContainsRune(bare, unicode.ReplacementChar) {
		return errEncoding
	}
	advice := "not valid TOML: " + parserSays
	for _, mistake := range commonMistakes {
		if mistake.pattern.MatchString(bare) {
			advice = mistake.advice
			break
		}
	}
	switch hidden := []rune(invisible.FindString(bare)); {
	case spreadsheetRow.MatchString(line):
		advice = "it has quotes or separators as a spreadsheet adds them: remove them, and save the file from a text editor"
	case bareEquation.MatchString(line):
		advice = "an equation stands in double quotes, in a list under [model], as in equations = " + equationsExample
	case len(hidden) > 0:
		advice = fmt.Sprintf("it has the invisible character %U: remove it, or type a plain space", hidden[0])
	case strings.Contains(line, `\`) && strings.Contains(parserSays, "escape"):
		advice = backslashAdvice
	}
	return fmt.Errorf("`%.60s`: %s", strings.TrimSpace(line), advice)
}
