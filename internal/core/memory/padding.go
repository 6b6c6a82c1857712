package memory

// A processor's prefetchers run ahead up to the end of a page, and so take lines from a thread that writes there.
const pageBytes = 4096

// Padding ends a struct that one thread keeps writing, so that the next one shares no page with it (false sharing).
type Padding [pageBytes]byte

// Padded is Aligned for memory that one thread keeps writing.
func Padded(size int) []byte { return Aligned(size + pageBytes)[:size:size] }
