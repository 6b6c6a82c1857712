// The numbers of one precision, and arithmetic that gives the cpu's bits on any device.
//
// GLSL rounds precise sums and products correctly. It leaves open the last digits of a quotient,
// whether denormal numbers are kept, the sign of a zero, and what a comparison makes of a NaN.
// So those are settled here on the bits, and constants that must be exact are given as bits.
//
// The cpu takes a denormal operand as zero, and turns a result into zero if, once rounded, it is
// below the least normal number. With `careful`, these functions do the same, for operands that have
// been flushed. Without it they are plain operations, which suffices beside a value above CLEAR: a
// zero or denormal term then vanishes in the sum.
//
// The host defines BITS. A number's head is its highest 32 bits, and its tail the rest.

#if BITS == 32
#define real float
#define pair vec2
#define FRACTION_BITS 23u // in the head
#define CLEAR 1e-9
#define THIRD uintBitsToFloat(0x3eaaaaabu)
#define fromWords(tail, head) uintBitsToFloat(head)
uint headOf(real x) { return floatBitsToUint(x); }
uint tailOf(real x) { return 0u; }
#else
#define real double
#define pair dvec2
#define FRACTION_BITS 20u
#define CLEAR fromWords(0u, 0x16700000u) // about 1e-200
#define THIRD fromWords(0x55555555u, 0x3fd55555u)
#define fromWords(tail, head) packDouble2x32(uvec2(tail, head))
uint headOf(real x) { return unpackDouble2x32(x).y; }
uint tailOf(real x) { return unpackDouble2x32(x).x; }
#endif

#define SIGN 0x80000000u
#define SMALLEST_HEAD (1u << FRACTION_BITS)
#define INFINITE_HEAD (SIGN - SMALLEST_HEAD)
#define SMALLEST fromWords(0u, SMALLEST_HEAD)

uint magnitude(real x) { return headOf(x) & ~SIGN; }

// Returns x, or if it is denormal a zero with the highest bit of signs.
real zeroIfDenormal(real x, uint signs) { return magnitude(x) < SMALLEST_HEAD ? fromWords(0u, signs & SIGN) : x; }

real flush(bool careful, real x) { return careful ? zeroIfDenormal(x, headOf(x)) : x; }

real negate(bool careful, real x) { return careful ? fromWords(tailOf(x), headOf(x) ^ SIGN) : -x; }

// A sum that is denormal is exact, so it does not matter who flushes it.
real add(bool careful, real a, real b) {
    precise real sum = a + b;
    return careful ? zeroIfDenormal(sum, headOf(a) & headOf(b) | uint(a < -b) << 31) : sum;
}

real subtract(bool careful, real a, real b) { return add(careful, a, negate(careful, b)); }

// Just below the least normal number, devices differ in how they round a product. Twice the product
// is normal there, and shows whether the cpu rounds it up to that number or flushes it.
real multiply(bool careful, real a, real b) {
    precise real product = a * b, doubled = (a + a) * b;
    bool small = magnitude(product) < SMALLEST_HEAD || magnitude(doubled) < 2u * SMALLEST_HEAD;
    uint rounded = uint(magnitude(doubled) == 2u * SMALLEST_HEAD) * SMALLEST_HEAD;
    return careful && small ? fromWords(0u, (headOf(a) ^ headOf(b)) & SIGN | rounded) : product;
}

// Returns the correctly rounded a / count, flushed, for a count from 2 to 7. It is a long division
// of the significand. No such quotient lies halfway between two numbers, so adding half the count rounds it.
real divide(real a, uint count) {
    uint tail = tailOf(a), head = headOf(a);
    uint exponent = (head & ~SIGN) >> FRACTION_BITS, high = head & (SMALLEST_HEAD - 1u) | SMALLEST_HEAD;
    // The shift after which the quotient has its leading bit in the usual place: 1 to 3.
    uint shift = uint(findMSB(count));
    if (high << shift < count << FRACTION_BITS) shift++;
#if BITS == 32
    uint quotient = ((high << shift) + count / 2u) / count, quotientTail = 0u;
#else
    uint carry, low = uaddCarry(tail << shift, count / 2u, carry);
    high = (high << shift | tail >> (32u - shift)) + carry;
    uint quotient = high / count, middle = high % count << 16 | low >> 16;
    uint quotientTail = middle / count << 16 | (middle % count << 16 | low & 0xffffu) / count;
#endif
    if (exponent == INFINITE_HEAD >> FRACTION_BITS) return a;
    if (exponent <= shift) return fromWords(0u, head & SIGN);
    // The quotient's leading bit adds 1 to the exponent.
    return fromWords(quotientTail, head & SIGN | ((exponent - shift - 1u) << FRACTION_BITS) + quotient);
}
