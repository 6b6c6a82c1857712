package usage

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// Refusal is bad input that other settings would mend. Its parts are kept apart, since a caller that
// tries several back ends reports some of them, and no remedy that it has already tried.
type Refusal struct {
	// Cause names the value and the rule that it broke.
	Cause error
	// Remedies are alternatives that can follow the word "use", such as "a smaller --size".
	Remedies []string
}

// Refusef returns a refusal with that cause. Use gives it its remedies.
func Refusef(format string, args ...any) Refusal {
	return Refusal{Cause: fmt.Errorf(format, args...)}
}

// RefusalOf returns the refusal that err is or wraps. Any other error is a cause without a remedy.
func RefusalOf(err error) Refusal {
	if refusal, ok := errors.AsType[Refusal](err); ok {
		return refusal
	}
	return Refusal{Cause: err}
}

// Use returns the refusal with further remedies.
func (r Refusal) Use(remedies ...string) Refusal {
	return Refusal{r.Cause, slices.Concat(r.Remedies, remedies)}
}

// Without returns the refusal without one of its remedies.
func (r Refusal) Without(remedy string) Refusal {
	return Refusal{r.Cause, slices.DeleteFunc(slices.Clone(r.Remedies), func(other string) bool { return other == remedy })}
}

func (r Refusal) Error() string {
	switch last := len(r.Remedies) - 1; last {
	case -1:
		return r.Cause.Error()
	case 0:
		return fmt.Sprintf("%v; use %s", r.Cause, r.Remedies[0])
	default:
		return fmt.Sprintf("%v; use %s or %s", r.Cause, strings.Join(r.Remedies[:last], ", "), r.Remedies[last])
	}
}

// Unwrap marks the cause as bad input.
func (r Refusal) Unwrap() error { return badInput{r.Cause} }

// The remedies that several refusals offer.
const (
	SmallerSize     = "a smaller --size"
	LongestSideLast = "a --size with the longest side last"
	OnCPU           = "--backend cpu"
	OnReference     = "--backend reference"
)
