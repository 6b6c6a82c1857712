// Adds to a tally, for each set of planes, the sites that have a bit in all of them.
layout(local_size_x = 128) in;
layout(std430, binding = 0) readonly buffer Lattice { Element lattice[]; };
layout(std430, binding = 1) readonly buffer Used { uint used[]; }; // a mask of lanes for each value of atStart
layout(std430, binding = 2) buffer Tallies { uint tallies[]; }; // 64-bit numbers, low half first

uniform uint args[6];
#define BLOCKS args[0]
#define FIRST_TALLY args[1]
#define HAS_GAPS (args[2] != 0u)
#define COLUMNS args[3]
#define ROWS args[4]
// The blocks of the lattice's first slab, if the chunk begins with it.
#define FIRST_SLAB_BLOCKS args[5]

const uint SETS = 1u << STATE_PLANES;
shared uint sums[SETS];

uvec2 partners(uint element, int plane) {
#if PLANES == 2
    return plane == 0 ? lattice[element].xz : lattice[element].yw;
#else
    return lattice[element + 128u * uint(plane)];
#endif
}

// A bit for each axis on which a block is at position 0, where short lanes have no sites.
uint atStart(uint block) {
    uint axes = uint(block < FIRST_SLAB_BLOCKS) << (DIM - 1);
    if (DIM > 1) axes |= uint(block % COLUMNS == 0u);
    if (DIM > 2) axes |= uint(block / (4u * COLUMNS) % ROWS == 0u) << 1;
    return axes;
}

void main() {
    uint local = gl_LocalInvocationID.x;
    if (local < SETS) sums[local] = 0u;
    memoryBarrierShared();
    barrier();

    uint block = invocationIndex() / VECTOR_WORDS, word = invocationIndex() % VECTOR_WORDS;
    if (block < BLOCKS) {
        uint counts[SETS];
        for (uint subset = 1u; subset < SETS; subset++) counts[subset] = 0u;
        uint firstUsed = (HAS_GAPS ? atStart(block) * LANE_WORDS : 0u) + word;
        for (uint pair = 0u; pair < 8u; pair++) {
            uint at = firstUsed + 2u * pair % PARTS * VECTOR_WORDS;
            uvec2 having[SETS];
            having[0] = uvec2(used[at], used[at + VECTOR_WORDS]);
            for (int plane = 0; plane < STATE_PLANES; plane++) {
                uvec2 bits = partners(block * BLOCK_ELEMENTS + pair * VECTOR_WORDS + word, plane);
                for (int subset = 0; subset < 1 << plane; subset++) having[subset + (1 << plane)] = having[subset] & bits;
            }
            for (uint subset = 1u; subset < SETS; subset++) counts[subset] += uint(bitCount(having[subset].x) + bitCount(having[subset].y));
        }
        for (uint subset = 1u; subset < SETS; subset++) atomicAdd(sums[subset], counts[subset]);
    }
    memoryBarrierShared();
    barrier();

    if (local > 0u && local < SETS) {
        uint at = 2u * (FIRST_TALLY + local), sum = sums[local];
        if (atomicAdd(tallies[at], sum) > ~sum) atomicAdd(tallies[at + 1u], 1u);
    }
}
