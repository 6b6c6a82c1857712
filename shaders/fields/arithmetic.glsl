// The numbers of one precision, and arithmetic that gives the cpu's bits near underflow.
//
// The cpu takes a denormal operand as zero, and turns a result into zero if, once rounded, it is
// below the least normal number. GLSL lets a device keep or flush denormals as it likes. With
// `careful`, these functions do as the cpu does on either kind of device. Without it they are plain
// operations, which suffices beside a value above CLEAR: a denormal term then vanishes in the sum.
//
// The host defines BITS.

#if BITS == 32
#define real float
#define pair vec2
#define SMALLEST 1.17549435e-38
#define CLEAR 1e-9
#define THIRD (1.0 / 3.0)
#define INFINITE_HEAD 0x7f800000u
#define fromWords(low, high) uintBitsToFloat(low)
// The highest 32 bits.
uvec2 heads(pair x) { return floatBitsToUint(x); }
pair fromHeads(uvec2 h) { return uintBitsToFloat(h); }
#else
#define real double
#define pair dvec2
#define SMALLEST 2.2250738585072014e-308lf
#define CLEAR 1e-200lf
#define THIRD (1.0lf / 3.0lf)
#define INFINITE_HEAD 0x7ff00000u
#define fromWords(low, high) packDouble2x32(uvec2(low, high))
uvec2 heads(pair x) { return uvec2(unpackDouble2x32(x.x).y, unpackDouble2x32(x.y).y); }
pair fromHeads(uvec2 h) { return pair(packDouble2x32(uvec2(0u, h.x)), packDouble2x32(uvec2(0u, h.y))); }
#endif

// Returns x, or a zero of its sign where the magnitude of judged is below least.
pair zeroBelow(pair x, pair judged, real least) {
    return mix(x, fromHeads(heads(x) & 0x80000000u), lessThan(abs(judged), pair(least)));
}

pair flush(bool careful, pair x) { return careful ? zeroBelow(x, x, SMALLEST) : x; }

// A sum that is denormal is exact, so it does not matter who flushes it.
pair add(bool careful, pair a, pair b) {
    precise pair sum = a + b;
    return flush(careful, sum);
}

// Twice the product is still normal where it has to be rounded to decide. a must be far from overflow.
pair multiply(bool careful, pair a, pair b) {
    precise pair product = a * b, doubled = (a + a) * b, halved = doubled * real(0.5);
    return careful ? zeroBelow(halved, doubled, real(2) * SMALLEST) : product;
}

pair divide(bool careful, pair a, real count) {
    precise pair quotient = a / count;
    return careful ? zeroBelow(quotient, a, count * SMALLEST) : quotient;
}
