package bytewise

// Table maps bytes to bytes. It is fast where it is a staircase of few steps.
type Table struct {
	values [256]byte
	// A step is a byte, and the rise to the next one's value, modulo 256. The byte has its top bit flipped, as
	// AVX2 compares with signs.
	steps [][2]byte
}

// NewTable returns the table that maps i to values[i].
func NewTable(values [256]byte) *Table {
	t := &Table{values: values}
	for i := range byte(255) {
		if rise := values[i+1] - values[i]; rise != 0 {
			t.steps = append(t.steps, [2]byte{i ^ 0x80, rise})
		}
	}
	return t
}

// Map sets dst[i] to the table's value for src[i].
func (t *Table) Map(dst, src []byte) {
	done := mapVector(t, dst[:len(src)], src)
	t.mapPlain(dst[done:], src[done:])
}

func (t *Table) mapPlain(dst, src []byte) {
	v, i := &t.values, 0
	for ; i+8 <= len(src); i += 8 {
		d, s := (*[8]byte)(dst[i:i+8:i+8]), (*[8]byte)(src[i:i+8:i+8])
		d[0], d[1], d[2], d[3] = v[s[0]], v[s[1]], v[s[2]], v[s[3]]
		d[4], d[5], d[6], d[7] = v[s[4]], v[s[5]], v[s[6]], v[s[7]]
	}
	for ; i < len(src); i++ {
		dst[i] = v[src[i]]
	}
}
