package sweep

import (
	"fmt"
	"slices"
	"strings"
)

// comparableRuns returns the replicas that survived. If none did, it returns those that describe what
// is left, or those that outlived a given burn-in, whichever are more. A population that every replica
// lacked from the start does not tell them apart.
func comparableRuns(results []Result, columns []string, warn func(string)) []Result {
	var absent []string
	for i, name := range columns {
		if count(results, func(r Result) bool { at := r.Columns[i].ExtinctAt; return at != nil && *at == 0 }) == len(results) {
			absent = append(absent, name)
		}
	}
	if absent != nil {
		warn("warning: " + strings.Join(absent, ", ") + ": none from the start in any run, so survival is 0")
	}
	var survivors, left, before []Result
	for _, result := range results {
		first := result.ExtinctAt
		if absent != nil {
			first = nil
			for i, column := range result.Columns {
				if at := column.ExtinctAt; at != nil && !slices.Contains(absent, columns[i]) && (first == nil || *at < *first) {
					first = at
				}
			}
		}
		switch {
		case first == nil:
			survivors = append(survivors, result)
		case *first <= result.From:
			left = append(left, result)
		default:
			before = append(before, result)
		}
	}
	switch {
	case survivors != nil:
		return survivors
	case len(before) > len(left):
		warn(fmt.Sprintf("warning: every run died out: the means are of the time before that, in the %d that outlived the burn-in", len(before)))
		return before
	case before != nil:
		warn(fmt.Sprintf("warning: every run died out: the means are of what is left, in the %d that did so within the burn-in", len(left)))
	}
	return left
}
