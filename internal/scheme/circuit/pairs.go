package circuit

// Printed Go holds two words in a uint64. These are the gates that must keep the two apart.

const pairTops = 1<<63 | 1<<31

// Twice returns a pair of equal words.
func Twice(word uint32) uint64 { return uint64(word)<<32 | uint64(word) }

// AddPair is Add on two words.
func AddPair(a, b uint64) uint64 { return (a&^pairTops + b&^pairTops) ^ (a^b)&pairTops }

// SubPair is Sub on two words.
func SubPair(a, b uint64) uint64 { return ((a | pairTops) - b&^pairTops) ^ (a^^b)&pairTops }

// ShlPair is Shl on two words.
func ShlPair(a uint64, n uint32) uint64 { return a << n & Twice(^uint32(0)<<n) }

// ShrPair is Shr on two words.
func ShrPair(a uint64, n uint32) uint64 { return a >> n & Twice(^uint32(0)>>n) }

// SignPair is Sign on two words.
func SignPair(a uint64) uint64 { return (a & pairTops >> 31) * (1<<32 - 1) }

// ShlByPair is ShlBy on two words.
func ShlByPair(a, n uint64) uint64 {
	return uint64(uint32(a>>32)<<(n>>32))<<32 | uint64(uint32(a)<<uint32(n))
}

// ShrByPair is ShrBy on two words.
func ShrByPair(a, n uint64) uint64 {
	return uint64(uint32(a>>32)>>(n>>32))<<32 | uint64(uint32(a)>>uint32(n))
}
