package usage

import (
	"fmt"
	"io"
	"strings"
	"testing"
)

func TestBadInputIsKnownThroughWrapping(t *testing.T) {
	if !Is(fmt.Errorf("file: %w", Errorf("bad"))) || Is(io.EOF) || Is(nil) {
		t.Error("Is is wrong")
	}
}

func TestUnknownSuggestsOnlyWhatIsNear(t *testing.T) {
	known := []string{"lambda_a", "sigma"}
	if text := Unknown("parameter", "Sigam", known).Error(); !strings.Contains(text, `did you mean "sigma"`) {
		t.Error(text)
	}
	if text := Unknown("state", "Q", []string{"S", "I"}).Error(); strings.Contains(text, "did you") {
		t.Error(text)
	}
	if text := Unknown("parameter", strings.Repeat("x\n", 1000), known).Error(); strings.Contains(text, "did you") ||
		strings.Contains(text, "\n") || len(text) > 200 {
		t.Error(text)
	}
}

func TestShellWordQuotesOnlyWhereNeeded(t *testing.T) {
	for word, want := range map[string]string{
		"out/r=0.3": "out/r=0.3", "my run": "'my run'", "$HOME": "'$HOME'", "it's": `'it'\''s'`, "": "''",
	} {
		if got := ShellWord(word); got != want {
			t.Errorf("%q: got %s, want %s", word, got, want)
		}
	}
}

func TestOneLineJoinsLinesAndDropsControlCharacters(t *testing.T) {
	if got := OneLine(" a\nb\x1b[2J\n"); got != "a; b [2J" {
		t.Errorf("got %q", got)
	}
}
