package memory

import (
	"fmt"
	"math"
)

// Budget is the memory that this process may still take.
type Budget struct {
	// Bytes is Unknown if the system does not say.
	Bytes int
	// Limit names what sets it, as in "the machine".
	Limit string
}

// Unknown is more than any request.
const Unknown = math.MaxInt

const machineLimit = "the machine"

// Format writes a number of bytes with three digits and a decimal unit, as in "2.15 GB".
func Format(bytes int) string {
	value, units := float64(bytes), []string{"bytes", "kB", "MB", "GB", "TB", "PB", "EB"}
	for ; value >= 999.5; value /= 1000 {
		units = units[1:]
	}
	return fmt.Sprintf("%.3g %s", value, units[0])
}
