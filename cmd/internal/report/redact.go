package report

import (
	"cmp"
	"os"
	"os/user"
	"regexp"
	"slices"
	"strings"
)

var (
	// A path may hold spaces, so it runs on through any later word that has a separator.
	anyPath = regexp.MustCompile(`(^|[\s"'(\[=:,])(?:~?/|\.\.?[/\\]|[A-Za-z]:[/\\]|\\\\)[^\s"':;,)\]]+(?: [^\s"':;,)\]]*[/\\][^\s"':;,)\]]*)*`)
	// CUDA_VISIBLE_DEVICES may name cards by their serial numbers, or by the start of one.
	anyUUID = regexp.MustCompile(`(?i)\b(?:GPU|MIG)-[0-9a-f][0-9a-f-]*|\b[0-9a-f]{8}(?:-?[0-9a-f]{4}){3}-?[0-9a-f]{12}\b`)
)

// privateNames returns those of the user and the host that the system knows.
func privateNames() (names []string) {
	if host, err := os.Hostname(); err == nil {
		short, _, _ := strings.Cut(host, ".")
		names = append(names, host, short)
	}
	if who, err := user.Current(); err == nil {
		names = append(names, who.Name, who.Username[strings.LastIndex(who.Username, `\`)+1:])
	}
	return append(names, os.Getenv("USER"), os.Getenv("USERNAME"))
}

// newRedactor returns a function that takes paths, UUIDs and these names out of a message.
func newRedactor(names []string) func(string) string {
	// These are in most messages, and give nobody away.
	common := []string{"", "gpu", "cpu", "lotka"}
	names = slices.DeleteFunc(slices.Clone(names), func(name string) bool { return slices.Contains(common, strings.ToLower(name)) })
	slices.SortFunc(names, func(a, b string) int { return cmp.Compare(len(b), len(a)) })
	var words []*regexp.Regexp
	for _, name := range names {
		words = append(words, regexp.MustCompile(`(^|[^\pL\pN\[])`+regexp.QuoteMeta(strings.ToValidUTF8(name, "?"))+`($|[^\pL\pN])`))
	}
	return func(text string) string {
		text = anyUUID.ReplaceAllString(anyPath.ReplaceAllString(text, "$1[path]"), "[id]")
		for _, word := range words {
			// Twice, as two that are one character apart overlap.
			text = word.ReplaceAllString(word.ReplaceAllString(text, "$1[name]$2"), "$1[name]$2")
		}
		return text
	}
}

// redact cleans all that can quote a driver, the system or the environment.
func (r *Report) redact(clean func(string) string) {
	lists := [][]string{r.Problems, r.DeviceNotes}
	if r.Bench != nil {
		lists = append(lists, r.Bench.Notes, r.Bench.Failures)
	}
	for _, list := range lists {
		for i := range list {
			list[i] = clean(list[i])
		}
	}
	if v := r.Validation; v != nil {
		v.WhyNoGPU = clean(v.WhyNoGPU)
		for i := range v.Checks {
			v.Checks[i].Note = clean(v.Checks[i].Note)
		}
	}
}
