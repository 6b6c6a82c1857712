package checkpoint

import (
	"math/rand/v2"
	"testing"
)

func TestTermsAddUpToTheChecksum(t *testing.T) {
	random, data := rand.New(rand.NewPCG(4, 4)), make([]byte, 100_000)
	for i := range data {
		data[i] = byte(random.Uint32())
	}
	var whole Mark
	_, _ = whole.Write(data)
	var sum uint32
	for rest := data; len(rest) > 0; {
		var part Mark
		length, _ := part.Write(rest[:min(len(rest), random.IntN(1<<random.IntN(14)))])
		rest = rest[length:]
		sum ^= part.Term(int64(len(rest)))
	}
	if sum != whole.Checksum {
		t.Errorf("got %08x, want %08x", sum, whole.Checksum)
	}
}

func TestATermIsRightPast32Bits(t *testing.T) {
	var head, zeros Mark
	_, _ = head.Write([]byte(magic))
	whole, block := head, make([]byte, 1<<20+1)
	for range 1 << 12 {
		_, _ = whole.Write(block)
		_, _ = zeros.Write(block)
	}
	if got := head.Term(zeros.Bytes) ^ zeros.Checksum; got != whole.Checksum {
		t.Errorf("got %08x, want %08x", got, whole.Checksum)
	}
}
