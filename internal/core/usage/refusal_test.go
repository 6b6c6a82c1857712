package usage

import (
	"errors"
	"fmt"
	"io"
	"testing"
)

func TestRefusalListsItsRemedies(t *testing.T) {
	bare := Refusef("size %d; odd, too: %w", 150, io.EOF)
	full := bare.Use("148", "152", OnReference)
	for want, refusal := range map[string]Refusal{
		"":                                      bare,
		"; use 148, 152 or --backend reference": full,
		"; use 148 or 152":                      full.Without(OnReference),
		"; use 152":                             full.Without(OnReference).Without("148"),
	} {
		if got := refusal.Error(); got != "size 150; odd, too: EOF"+want {
			t.Errorf("got %q, want it to end in %q", got, want)
		}
		if !Is(refusal) || !errors.Is(refusal, io.EOF) {
			t.Errorf("%v is not known as bad input with its cause", refusal)
		}
	}
}

func TestRefusalOfFindsTheParts(t *testing.T) {
	refusal := Refusef("a; b").Use("c, d")
	if got := RefusalOf(fmt.Errorf("file: %w", refusal)); got.Cause.Error() != "a; b" || len(got.Remedies) != 1 {
		t.Errorf("got %#v", got)
	}
	if got := RefusalOf(io.EOF); !errors.Is(got.Cause, io.EOF) || got.Remedies != nil {
		t.Errorf("got %#v", got)
	}
}
