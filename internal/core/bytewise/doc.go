// Package bytewise holds the loops over arrays with one byte for each site: to and from bit planes
// (planes.go), to and from packed values (packed.go), through a table (table.go), and from a generator (draw.go).
//
// Each has a kernel for AVX2, which is used wherever the processor has it, and a plain twin that takes
// eight sites at a time, as the bytes of a word.
package bytewise

const everyByte = 0x0101010101010101
