package cli

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/lotka-sim/lotka/internal/core/usage"
)

// notef writes a line to stderr. A note that cannot be written is no reason to stop a run.
func (p *Program) notef(format string, args ...any) {
	_, _ = fmt.Fprintf(p.Stderr, format+"\n", args...)
}

// printf writes a result to stdout.
func (p *Program) printf(format string, args ...any) error {
	_, err := fmt.Fprintf(p.Stdout, format, args...)
	return err
}

func addJSONFlag(cmd *cobra.Command) *bool {
	return cmd.Flags().Bool("json", false, "print the results as JSON")
}

// printJSON writes a value to stdout. JSON has no NaN or infinity, so it must hold none.
func (p *Program) printJSON(value any) error {
	encoder := json.NewEncoder(p.Stdout)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}

// table is a result that prints as aligned text, or as a JSON list with an object for each row.
// A float64 has six digits in text and all of them in JSON. Nil and NaN are "-" in text and null in JSON.
type table struct {
	columns []string
	rows    [][]any
}

func newTable(columns ...string) *table { return &table{columns: columns} }

func (t *table) add(cells ...any) { t.rows = append(t.rows, cells) }

func (p *Program) printTable(t *table, asJSON bool) error {
	if asJSON {
		return p.printJSON(t)
	}
	return p.printf("%s", t)
}

func (t *table) String() string {
	var text strings.Builder
	aligned := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	// Writing to memory cannot fail.
	_, _ = fmt.Fprintln(aligned, strings.Join(t.columns, "\t"))
	for _, row := range t.rows {
		cells := make([]string, len(row))
		for i, cell := range row {
			cells[i] = cellText(cell)
		}
		_, _ = fmt.Fprintln(aligned, strings.Join(cells, "\t"))
	}
	_ = aligned.Flush()
	return text.String()
}

func cellText(cell any) string {
	number, isNumber := cell.(float64)
	switch {
	case cell == nil || math.IsNaN(number):
		return "-"
	case isNumber:
		return fmt.Sprintf("%.6g", number)
	default:
		return usage.OneLine(fmt.Sprint(cell))
	}
}

// MarshalJSON keeps the columns in order, which a map would not.
func (t *table) MarshalJSON() ([]byte, error) {
	objects := make([]json.RawMessage, len(t.rows))
	for i, row := range t.rows {
		members := make([][]byte, len(row))
		for j, cell := range row {
			if number, _ := cell.(float64); math.IsNaN(number) || math.IsInf(number, 0) {
				cell = nil
			}
			member, err := json.Marshal(map[string]any{t.columns[j]: cell})
			if err != nil {
				return nil, err
			}
			members[j] = member[1 : len(member)-1]
		}
		objects[i] = fmt.Appendf(nil, "{%s}", bytes.Join(members, []byte(",")))
	}
	return json.Marshal(objects)
}
