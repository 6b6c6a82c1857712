//go:build !amd64

package bytewise

func spreadVector(*Transposer, *[Lanes]uint16, int) (done bool)      { return false }
func collectVector(*Transposer, *[Lanes]uint16, int) (done bool)     { return false }
func packVector(_, _ []byte, _ int) (done int)                       { return 0 }
func unpackVector(_, _ []byte, _ int) (done int)                     { return 0 }
func highestVector([]byte) (highest byte, done int)                  { return 0, 0 }
func mapVector(_ *Table, _, _ []byte) (done int)                     { return 0 }
func drawVector(_ []byte, state pcgState) (after pcgState, done int) { return state, 0 }
