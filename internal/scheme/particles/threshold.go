package particles

import "math"

// Threshold returns the number of 31-bit values that stand for an event of probability p: the
// event happens if 31 random bits are below it.
func Threshold(p float64) uint32 { return uint32(math.Round(p * (1 << 31))) }
