// Go's rand.PCG, which draws the random starts: a congruential generator of 128 bits with the output
// DXSM. A number of 64 or 128 bits is a vector of words, the lowest first.
// Include common/random.glsl before this file.

const uvec4 PCG_MULTIPLIER = uvec4(0x9FCCF645u, 0x4385DF64u, 0x1FC65DA4u, 0x2360ED05u);
const uvec4 PCG_INCREMENT = uvec4(0xF767814Fu, 0x14057B7Eu, 0x4C957F2Du, 0x5851F42Du);

// a * b + c + d, which always fits in 64 bits.
uvec2 multiplyAdd32(uint a, uint b, uint c, uint d) {
    uint high, low, first, second;
    umulExtended(a, b, high, low);
    low = uaddCarry(low, c, first);
    low = uaddCarry(low, d, second);
    return uvec2(low, high + first + second);
}

// a * b modulo 2^64.
uvec2 multiply64(uvec2 a, uvec2 b) {
    uint high, low;
    umulExtended(a.x, b.x, high, low);
    return uvec2(low, high + a.x * b.y + a.y * b.x);
}

// a * b + c modulo 2^128, by long multiplication: pij is the partial sum with a[i] * b[j].
uvec4 multiplyAdd128(uvec4 a, uvec4 b, uvec4 c) {
    uvec2 p00 = multiplyAdd32(a.x, b.x, c.x, 0u);
    uvec2 p01 = multiplyAdd32(a.x, b.y, c.y, p00.y);
    uvec2 p02 = multiplyAdd32(a.x, b.z, c.z, p01.y);
    uvec2 p10 = multiplyAdd32(a.y, b.x, p01.x, 0u);
    uvec2 p11 = multiplyAdd32(a.y, b.y, p02.x, p10.y);
    uvec2 p20 = multiplyAdd32(a.z, b.x, p11.x, 0u);
    return uvec4(p00.x, p10.x, p20.x, c.w + p02.y + p11.y + p20.y + a.x * b.w + a.y * b.z + a.z * b.y + a.w * b.x);
}

// The generator random.NewPCG(seed, random.ForStart, index).
uvec4 startPCG(uvec2 seed, uvec2 index) {
    return philox(seed, uvec4(index, 0u, 0xFFFFFFFFu)).wzyx;
}

// The draw that has left the generator in this state.
uvec2 pcgOutput(uvec4 pcg) {
    uvec2 mixed = multiply64(uvec2(pcg.z ^ pcg.w, pcg.w), uvec2(0xE4DD58B5u, 0xDA942042u));
    return multiply64(uvec2(mixed.x ^ (mixed.y >> 16), mixed.y), uvec2(pcg.x | 1u, pcg.y));
}

// The generator's Uint64.
uvec2 nextPCG(inout uvec4 pcg) {
    pcg = multiplyAdd128(pcg, PCG_MULTIPLIER, PCG_INCREMENT);
    return pcgOutput(pcg);
}

// Many draws in one, so that invocations can share a generator's sequence.
struct Jump {
    uvec4 multiplier, increment;
};

uvec4 jumped(uvec4 pcg, Jump jump) { return multiplyAdd128(pcg, jump.multiplier, jump.increment); }

Jump joined(Jump first, Jump second) {
    return Jump(multiplyAdd128(first.multiplier, second.multiplier, uvec4(0u)), jumped(first.increment, second));
}

// The jump over so many draws, by repeated squaring.
Jump jumpOver(uint draws) {
    Jump whole = Jump(uvec4(1u, 0u, 0u, 0u), uvec4(0u)), power = Jump(PCG_MULTIPLIER, PCG_INCREMENT);
    for (; draws != 0u; draws >>= 1) {
        if ((draws & 1u) != 0u) whole = joined(whole, power);
        power = joined(power, power);
    }
    return whole;
}
