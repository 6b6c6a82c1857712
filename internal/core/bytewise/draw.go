package bytewise

import (
	"encoding/binary"
	"math/bits"
	"math/rand/v2"
)

// The constants of math/rand/v2's PCG-DXSM.
const (
	multiplierHigh, multiplierLow = 2549297995355413924, 4865540595714422341
	incrementHigh, incrementLow   = 6364136223846793005, 1442695040888963407
	mixer                         = 0xda942042e4dd58b5
)

// pcgState is the generator's number of 128 bits.
type pcgState struct{ high, low uint64 }

// Draw gives each 8 bytes of dst the next generator.Uint64, lowest byte first.
func Draw(dst []byte, generator *rand.PCG) {
	// The encoding ends with the state, and cannot fail.
	encoded, _ := generator.AppendBinary(make([]byte, 0, 32))
	state := pcgState{binary.BigEndian.Uint64(encoded[len(encoded)-16:]), binary.BigEndian.Uint64(encoded[len(encoded)-8:])}
	state, done := drawVector(dst, state)
	state = drawPlain(dst[done:], state)
	generator.Seed(state.high, state.low)
}

func drawPlain(dst []byte, state pcgState) pcgState {
	high, low := state.high, state.low
	for i := 0; i <= len(dst)-8; i += 8 {
		cross := high*multiplierLow + low*multiplierHigh
		upper, lower := bits.Mul64(low, multiplierLow)
		var carry uint64
		low, carry = bits.Add64(lower, incrementLow, 0)
		high, _ = bits.Add64(upper+cross, incrementHigh, carry)
		mixed := (high ^ high>>32) * mixer
		binary.LittleEndian.PutUint64(dst[i:i+8:i+8], (mixed^mixed>>48)*(low|1))
	}
	return pcgState{high, low}
}
