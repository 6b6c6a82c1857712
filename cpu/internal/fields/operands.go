package fields

// This file has no imports, because the assembly's generator reads it for the fields' offsets.

// operands say what one call of a kernel works on: some rows of one plane, in both fields.
// All offsets and lengths are in bytes.
type operands struct {
	scratch []byte
	// These are offsets in scratch of the first prey value. The predators lie fieldPitch further on.
	// partial holds RK4's y1, which the combine kernel turns into b; see stencil.Scheme.
	centre, below, above, base, partial int
	fieldPitch                          int

	// Rows are width long and pitch apart. The last one ends span after the first one's start, and
	// may be shorter. Rows without gaps may be given as one. A vector kernel covers a ragged end by
	// going back, so it needs rows of at least a vector, and whole vectors if it overwrites what it reads.
	width, pitch, span int

	prey, predators []byte
	outPitch        int
	// nonTemporal asks for stores that bypass the cache. The results must then be whole cache lines.
	nonTemporal bool

	// prefetch is the address of rows, prefetchPitch apart, to fetch into the cache meanwhile.
	// It is never read, so it need not be valid.
	prefetch      uintptr
	prefetchPitch int

	// dim is the number of axes with neighbours. The last runs from below to above, unless it is x.
	dim   int
	rates rates
	// count is the number of sites that a stage's Laplacian subtracts, or that a mean divides by.
	count float64
	// self is the weight of a site in its own mean.
	self float64

	// On a landscape, tags holds a stencil.Tag for each value from centre on, and table takes the place
	// of rates, and of a stage's count or a mean's self. Elsewhere table is nil.
	tags  []byte
	table *table
	// kinds is the number of those that the tags can name.
	kinds int
}

// table holds the numbers that depend on a site's tag.
type table struct {
	// The vector kernels pick from columns: one for each field of rates, by kind, and one by the
	// number of neighbours. That is the weight of the site's own value in a Laplacian or a mean.
	rateColumns [7]column
	weights     column
	// byKind is rateColumns as plain Go takes them.
	byKind [16]rates
}

// column begins with 16 values in the precision of the fields.
type column [16 * 8]byte

// rates is stencil.Rates.
type rates struct {
	PreyDiffusion, PredatorDiffusion float64
	Growth, Predation, Crowding      float64
	Conversion, Death                float64
}

// rectangle is a copy of rows of values, with lengths in bytes. It adds the values to seen.
type rectangle struct {
	dst, src           []byte
	dstPitch, srcPitch int
	width, rows        int
	// headMask picks the heads out of 8 bytes of values.
	headMask uint64
	seen     *extremes
}

// extremes describes some values by their heads: the highest 32 bits, without the sign. Of all the
// elements together, the greatest of largest is the greatest head, and the greatest of leastNegated
// is minus the least head but 0. The zero value describes no values.
type extremes struct{ largest, leastNegated [16]uint32 }

// headMask is rectangle.headMask for values of this many bytes.
func headMask(size int) uint64 {
	if size == 4 {
		return 0x7fffffff_7fffffff
	}
	return 0x7fffffff_00000000
}

// runSum is the float64 sum of some float32 values, and what tells whether it is exact.
type runSum struct {
	sum float64
	// largest is the bits of the largest magnitude, and least is one below those of the least but zero.
	largest, least uint32
}
