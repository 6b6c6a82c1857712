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
uvec2 heads(pair x) { return floatBitsToUint(x); }
uvec2 tails(pair x) { return uvec2(0u); }
#else
#define real double
#define pair dvec2
#define FRACTION_BITS 20u
#define CLEAR fromWords(0u, 0x16700000u) // about 1e-200
#define THIRD fromWords(0x55555555u, 0x3fd55555u)
#define fromWords(tail, head) packDouble2x32(uvec2(tail, head))
uvec2 heads(pair x) { return uvec2(unpackDouble2x32(x.x).y, unpackDouble2x32(x.y).y); }
uvec2 tails(pair x) { return uvec2(unpackDouble2x32(x.x).x, unpackDouble2x32(x.y).x); }
#endif

#define SIGN 0x80000000u
#define SMALLEST_HEAD (1u << FRACTION_BITS)
#define INFINITE_HEAD (SIGN - SMALLEST_HEAD)
#define SMALLEST fromWords(0u, SMALLEST_HEAD)

pair join(uvec2 tail, uvec2 head) { return pair(fromWords(tail.x, head.x), fromWords(tail.y, head.y)); }

uvec2 magnitudes(pair x) { return heads(x) & ~SIGN; }

bvec2 isBelow(pair x, uint head) { return lessThan(magnitudes(x), uvec2(head)); }

// Returns x, or where chosen a zero with the highest bit of signs.
pair zeroWhere(bvec2 chosen, pair x, uvec2 signs) { return mix(x, join(uvec2(0u), signs & SIGN), chosen); }

pair flush(bool careful, pair x) { return careful ? zeroWhere(isBelow(x, SMALLEST_HEAD), x, heads(x)) : x; }

pair negate(bool careful, pair x) { return careful ? join(tails(x), heads(x) ^ SIGN) : -x; }

// A sum that is denormal is exact, so it does not matter who flushes it.
pair add(bool careful, pair a, pair b) {
    precise pair sum = a + b;
    if (!careful) return sum;
    return zeroWhere(isBelow(sum, SMALLEST_HEAD), sum, heads(a) & heads(b) | uvec2(lessThan(a, -b)) << 31);
}

pair subtract(bool careful, pair a, pair b) { return add(careful, a, negate(careful, b)); }

// Just below the least normal number, devices differ in how they round a product. Twice the product
// is normal there, and shows whether the cpu rounds it up to that number or flushes it.
pair multiply(bool careful, pair a, pair b) {
    precise pair product = a * b, doubled = (a + a) * b;
    if (!careful) return product;
    uvec2 small = uvec2(isBelow(product, SMALLEST_HEAD)) | uvec2(isBelow(doubled, 2u * SMALLEST_HEAD));
    uvec2 magnitude = uvec2(equal(magnitudes(doubled), uvec2(2u * SMALLEST_HEAD))) * SMALLEST_HEAD;
    return mix(product, join(uvec2(0u), (heads(a) ^ heads(b)) & SIGN | magnitude), bvec2(small));
}

// Returns the correctly rounded a / count, flushed, for a count from 2 to 7. It is a long division
// of the significand. No such quotient lies halfway between two numbers, so adding half the count rounds it.
real divide(uint tail, uint head, uint count) {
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
    if (exponent == INFINITE_HEAD >> FRACTION_BITS) return fromWords(tail, head);
    if (exponent <= shift) return fromWords(0u, head & SIGN);
    // The quotient's leading bit adds 1 to the exponent.
    return fromWords(quotientTail, head & SIGN | ((exponent - shift - 1u) << FRACTION_BITS) + quotient);
}

pair divide(pair a, uint count) { return pair(divide(tails(a).x, heads(a).x, count), divide(tails(a).y, heads(a).y, count)); }
