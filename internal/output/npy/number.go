package npy

import (
	"encoding/binary"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
)

// numberType is one of NumPy's bool, integer and float types.
type numberType struct {
	kind      byte
	size      int
	bigEndian bool
}

var numberDescr = regexp.MustCompile(`^([<>|=]?)(b1|[iu][1248]|f(?:2|4|8|12|16))$`)

func parseNumberType(descr string) (numberType, error) {
	parts := numberDescr.FindStringSubmatch(descr)
	if parts == nil {
		return numberType{}, fmt.Errorf("its values have type %.20q: expected integers, bools or floats; convert them with astype", descr)
	}
	size, err := strconv.Atoi(parts[2][1:])
	return numberType{parts[2][0], size, parts[1] == ">"}, err
}

// decode returns the value that raw begins with.
func (t numberType) decode(raw []byte) float64 {
	if t.size > 8 {
		return t.longDouble(raw)
	}
	var bits uint64
	for i, b := range raw[:t.size] {
		if t.bigEndian {
			bits = bits<<8 | uint64(b)
		} else {
			bits |= uint64(b) << (8 * i)
		}
	}
	switch unused := 64 - 8*t.size; {
	case t.kind == 'b':
		return float64(min(bits, 1))
	case t.kind == 'u':
		return float64(bits)
	case t.kind == 'i':
		return float64(int64(bits<<unused) >> unused)
	case t.size == 2:
		return half(bits)
	case t.size == 4:
		return float64(math.Float32frombits(uint32(bits)))
	default:
		return math.Float64frombits(bits)
	}
}

func half(bits uint64) float64 {
	sign, exponent, fraction := 1-2*float64(bits>>15), int(bits>>10&0x1f), float64(bits&0x3ff)
	switch {
	case exponent == 0:
		return sign * math.Ldexp(fraction, -24)
	case exponent < 0x1f:
		return sign * math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		return sign * math.Inf(1)
	default:
		return math.NaN()
	}
}

// longDouble reads the 80-bit floats of x86, which are padded with any bytes. Other processors
// store IEEE quadruple precision under the same name, and what looks like that becomes NaN.
func (t numberType) longDouble(raw []byte) float64 {
	const bias = 16383
	var value [16]byte
	copy(value[:], raw[:t.size])
	if t.bigEndian {
		slices.Reverse(value[:t.size])
	}
	significand, top := binary.LittleEndian.Uint64(value[:]), binary.LittleEndian.Uint16(value[8:])
	exponent, quadExponent := int(top&0x7fff), int(binary.LittleEndian.Uint16(value[14:])&0x7fff)
	if exponent != 0 && significand>>63 == 0 || exponent == 0 && quadExponent > bias-64 && quadExponent < bias+64 {
		return math.NaN()
	}
	if exponent == 0x7fff && significand<<1 != 0 {
		return math.NaN()
	}
	return (1 - 2*float64(top>>15)) * math.Ldexp(float64(significand), exponent-bias-63)
}
