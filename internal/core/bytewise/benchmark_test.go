package bytewise

import (
	"fmt"
	"testing"
)

func BenchmarkPacking(b *testing.B) {
	values, packed := make([]byte, 1<<20), make([]byte, 1<<20)
	for width := 1; width <= 3; width++ {
		for name, move := range map[string]func(){
			"pack": func() { Pack(packed, values, width) }, "unpack": func() { Unpack(values, packed, width) },
		} {
			b.Run(fmt.Sprint(name, "/", width), func(b *testing.B) {
				b.SetBytes(int64(len(values)))
				for b.Loop() {
					move()
				}
			})
		}
	}
}
