// Draws one field of a model.FieldStart into a chunk. A work group draws one block, and its invocations
// take the draws in turn, so that they write neighbouring values.
//
// The values are worked out in integers: GLSL fixes neither how a result is rounded, nor what becomes of
// a denormal. A number of 64 bits is a uvec2, low half first. The host defines BITS.
#include "common/random.glsl"
#include "common/pcg.glsl"

layout(local_size_x = 64) in;
#if BITS == 32
layout(std430, binding = 0) writeonly buffer State { uint values[]; };
#else
layout(std430, binding = 0) writeonly buffer State { uvec2 values[]; };
#endif

uniform uint args[11];
#define seed uvec2(args[0], args[1])
// The array's index of the first block's first value, and the values from there to the chunk's two ends.
#define origin uvec2(args[2], args[3])
#define chunkFirst args[4]
#define chunkEnd args[5]
// Where the field begins in the buffer.
#define fieldFirst args[6]
#define unit Scaled(uvec2(args[7], args[8]), int(args[9]))
// The unit's sign bit, which only a density of -0 has.
#define unitSign args[10]

const uint BLOCK_VALUES = 16384u;

// The number fraction / 2^64 * 2^exponent. Unless it is 0, the fraction has its top bit set.
struct Scaled {
    uvec2 fraction;
    int exponent;
};

// The shifts take 0 to 63 places.
uvec2 shiftLeft(uvec2 x, uint places) {
    uint n = places % 32u;
    return places < 32u ? uvec2(x.x << n, x.y << n | x.x >> 1 >> (31u - n)) : uvec2(0u, x.x << n);
}

uvec2 shiftRight(uvec2 x, uint places) {
    uint n = places % 32u;
    return places < 32u ? uvec2(x.x >> n | x.y << 1 << (31u - n), x.y >> n) : uvec2(x.y >> n, 0u);
}

uvec2 add64(uvec2 a, uvec2 b) {
    uint carry, low = uaddCarry(a.x, b.x, carry);
    return uvec2(low, a.y + b.y + carry);
}

// Of the bits that the fraction has no room for, rounding needs to know only whether any is set.
Scaled times(Scaled x, uint factor) {
    int width = findMSB(factor | 1u) + 1;
    factor <<= 32 - width;
    uvec2 low = multiplyAdd32(x.fraction.x, factor, 0u, 0u), high = multiplyAdd32(x.fraction.y, factor, low.y, 0u);
    uint zeros = 1u - (high.y >> 31);
    return Scaled(shiftLeft(high, zeros) | uvec2(min(low.x, 1u), 0u), x.exponent + width - int(zeros));
}

// The bits of the nearest IEEE 754 number, with ties to even. It must not overflow.
uvec2 nearest(Scaled x, uint storedDigits, int bias) {
    int biased = x.exponent - 1 + bias;
    uint places = 63u - storedDigits + uint(max(1 - biased, 0));
    if (places > 64u || x.fraction.y == 0u) return uvec2(0u);
    uvec2 kept = shiftRight(shiftRight(x.fraction, places - 1u), 1u), dropped = shiftLeft(x.fraction, 64u - places);
    uint up = (dropped.y >> 31) & min(dropped.y << 1 | dropped.x | (kept.x & 1u), 1u);
    // The leading digit, and any carry from rounding, add to the exponent.
    return add64(shiftLeft(uvec2(uint(max(biased - 1, 0)), 0u), storedDigits), add64(kept, uvec2(up, 0u)));
}

void put(uint index, uint word) {
    if (index < chunkFirst || index >= chunkEnd) return;
    uvec2 wide = nearest(times(unit, word & 0xFFFFFFu), 52u, 1023);
#if BITS == 32
    // This misreads a zero or a denormal, but as a number that rounds to 0 all the same.
    Scaled exact = Scaled(shiftLeft(wide, 11u) | uvec2(0u, 0x80000000u), int(wide.y >> 20) - 1022);
    values[fieldFirst + index - chunkFirst] = nearest(exact, 23u, 127).x | unitSign;
#else
    values[fieldFirst + index - chunkFirst] = wide | uvec2(0u, unitSign);
#endif
}

void main() {
    uint block = groupIndex() * BLOCK_VALUES, end = min(block + BLOCK_VALUES, chunkEnd), turn = gl_LocalInvocationID.x;
    uvec4 pcg = jumped(startPCG(seed, add64(origin, uvec2(block, 0u))), jumpOver(turn + 1u));
    Jump toNextTurn = jumpOver(gl_WorkGroupSize.x);
    for (uint index = block + 2u * turn; index < end; index += 2u * gl_WorkGroupSize.x) {
        uvec2 draw = pcgOutput(pcg);
        put(index, draw.x);
        put(index + 1u, draw.y);
        pcg = jumped(pcg, toNextTurn);
    }
}
