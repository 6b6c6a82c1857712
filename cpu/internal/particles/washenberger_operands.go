package particles

// This file has no imports, because the assembly's generator reads it for the fields' offsets.

const (
	// maxLanes is the most tiles under way at once. They and their lanes should fit the first-level cache.
	maxLanes = 128
	// vectorLanes is the number of lanes that a kernel takes at once.
	vectorLanes = 8
	// crowdedLanding is the outcome of a move to a site that would hold 255 particles or more, whose
	// particle has not been put down. That of a predator that will eat is 1.
	crowdedLanding = 3
)

// laneWords has a word for each lane, and room for a kernel to run on to the end of a vector.
type laneWords [maxLanes + vectorLanes]uint32

// lanes holds the visits that are under way, a tile in each of the first count lanes. An offset counts
// cells from the region's first. The struct has no pointer, so that Go allocates it aligned for vectors.
//
//nolint:unused // Only the assembly touches some fields.
type lanes struct {
	// tile is the offset of the tile, plus its class in the hopTable.
	tile laneWords
	// These are as in washenbergerWorker.
	stream              [4]laneWords
	timeLeft, remainder laneWords
	// sums[i] counts the particles in rows 0 to i in its low half, and in rows 0 to i+4 in its high half.
	sums [4]laneWords

	// The present move leaves the offset from, by the entry hop of the hopTable, and adds gain at the
	// offset to. landing is that entry's low word. draw is a predator's draw for predation plus 1, or else 0.
	from, hop, gain, landing, draw laneWords
	to                             [maxLanes]int
	outcome                        [maxLanes]byte

	// The passes of one kernel hand on these, and pick hands reaction on to landOnKinds.
	piece, along, wait, k, reaction laneWords
	prey, sites                     [2]laneWords
	// rates is the first word of those of the landing's kind, and threshold their BirthOrDeath.
	rates, threshold laneWords

	// unfinished has a bit for each lane whose outcome is not 0.
	unfinished [maxLanes / 32]uint32
	// crowded is not 0 for each vector of new lanes in which a site has 255 particles or more.
	crowded [maxLanes / vectorLanes]uint32
	count   int

	// firstTile and visit begin the Philox counter of the region's first tile, and philox is from philoxConstants.
	firstTile, visit uint32
	philox           [24]uint64

	visitTime, directions, ln2 uint32
	// birthOrDeath is that of kind 0.
	birthOrDeath [2]uint32
}
