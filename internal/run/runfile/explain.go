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
	{regexp.MustCompile(`[“”„‘’‚«»]`), `it has curly quotes: write straight ones, as in "text"`},
	{regexp.MustCompile(`[−–—]\s*\d`), "it has a typographic dash: write a plain -"},
	{regexp.MustCompile(`=\s*[-+]?[\d.]*\d,\d`), "write a decimal point, not a comma, and no thousands separators"},
	{regexp.MustCompile(`=\s*[-+]?\d+[ ']\d{3}\b`), "write a number without thousands separators"},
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

var quotedOrComment = regexp.MustCompile(`"[^"]*"|'[^']*'|#.*`)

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
	if strings.Contains(line, `\`) && strings.Contains(parserSays, "escape") {
		advice = backslashAdvice
	}
	return fmt.Errorf("`%.60s`: %s", strings.TrimSpace(line), advice)
}
