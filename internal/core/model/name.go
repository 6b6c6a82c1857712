package model

import (
	"strings"

	"golang.org/x/text/unicode/norm"
)

// SameName reports whether two names differ at most in letter case, and in whether an accent is a
// character of its own, as it is in text from macOS.
func SameName(a, b string) bool { return strings.EqualFold(norm.NFC.String(a), norm.NFC.String(b)) }
