// Draws one layer of a model.CountStart on the sites of one chunk, with the host's bits. An invocation
// takes a strip of successive sites, to which it jumps in the sequence of their block's generator.
#include "common/pcg.glsl"
layout(local_size_x = 64) in;
layout(std430, binding = 0) readonly buffer Bounds { uvec2 bounds[]; };
layout(std430, binding = 1) buffer Strips { uint strips[]; };

// The first arguments. Positions count from the first value of the block in which the chunk begins.
#define SEED uvec2(args[0], args[1])
#define BLOCK_INDEX uvec2(args[2], args[3])
#define FIRST_POSITION args[4]
#define END_POSITION args[5]
#define LOWEST args[6]
#define BOUNDS args[7]

#define STRIP_POSITION ((FIRST_POSITION / STRIP + invocationIndex()) * STRIP)
#define HAS_STRIP (STRIP_POSITION < END_POSITION)

// The model puts a count on a site of the chunk, and returns what that adds to the strip's sum.
uint place(uint site, uint count);

bool below(uvec2 a, uvec2 b) { return a.y < b.y || (a.y == b.y && a.x < b.x); }

uint countOf(uvec2 draw) {
    const uint dropped = 64u - DISTRIBUTION_BITS;
    uvec2 u = uvec2((draw.x >> dropped) | (draw.y << (32u - dropped)), draw.y >> dropped);
    uint low = 0u, high = below(u, bounds[0]) ? 0u : BOUNDS;
    while (low < high) {
        uint middle = (low + high) / 2u;
        if (below(u, bounds[middle])) high = middle;
        else low = middle + 1u;
    }
    return LOWEST + low;
}

// Returns the strip's sum.
uint drawStrip() {
    uint first = max(STRIP_POSITION, FIRST_POSITION), end = min(STRIP_POSITION + STRIP, END_POSITION);
    uint skipped = first % BLOCK_VALUES, low = BLOCK_INDEX.x + first - skipped, sum = 0u;
    uvec4 pcg = jumped(startPCG(SEED, uvec2(low, BLOCK_INDEX.y + uint(low < BLOCK_INDEX.x))), jumpOver(skipped));
    for (uint position = first; position < end; position++) sum += place(position - FIRST_POSITION, countOf(nextPCG(pcg)));
    return sum;
}
