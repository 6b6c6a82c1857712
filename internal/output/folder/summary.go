package folder

import "fmt"

// Summary holds time averages over the rows from From to To. For an ensemble it holds the means over its replicas
// at the last time instead, and for a series in log t the last values.
type Summary struct {
	From float64 `json:"from"`
	To   float64 `json:"to"`
	// Settled is false if the series is too short, or still drifts.
	Settled bool            `json:"settled"`
	Columns []ColumnSummary `json:"columns"`
	// Survival is the share of an ensemble's replicas in which no population has died out.
	Survival *float64 `json:"survival,omitempty"`
}

// ColumnSummary describes one column of the series. What is not known is nil.
type ColumnSummary struct {
	Name   string   `json:"name"`
	Mean   *float64 `json:"mean"`
	Error  *float64 `json:"error"`
	StdDev *float64 `json:"std_dev"`
	// ExtinctAt is the time of the first row in which a population had died out.
	ExtinctAt *float64 `json:"extinct_at,omitempty"`
}

// Extinctions says in a line each which species are gone, and since when.
func (s *Summary) Extinctions() (lines []string) {
	for _, column := range s.Columns {
		if column.ExtinctAt != nil {
			lines = append(lines, DiedOut(column.Name, *column.ExtinctAt))
		}
	}
	return lines
}

// DiedOut words a population's extinction at a time.
func DiedOut(name string, t float64) string {
	if t == 0 {
		return name + ": none from the start"
	}
	return fmt.Sprintf("%s died out at t = %.10g", name, t)
}
