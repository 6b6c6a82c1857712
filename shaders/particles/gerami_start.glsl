// Draws Gerami's start on a chunk. Each layer takes two passes. The first counts each strip's bare
// sites or predators. Before the second, the host replaces that by the count of all earlier strips.
uniform uint args[19];
#include "particles/start.glsl"
#define PASS args[8]

// For PLACE_PLANTS: the delays of the chunk's bare sites come from GENERATOR.
#define LONGEST_DELAY args[9]
#define GENERATOR uvec4(args[10], args[11], args[12], args[13])

// For PLACE_PREDATORS: the identity of the chunk's first predator, and its index in the list modulo 2^32.
#define ENERGY args[9]
#define FIRST_IDENTITY uvec2(args[10], args[11])
#define FIRST_INDEX args[12]
#define LIST_LENGTH args[13]
#define SIDES uvec2(args[14], args[15])
#define CORNER uvec3(args[16], args[17], args[18])

// The sites, or a list of predators, as gerami.glsl lays them out.
layout(std430, binding = 2) writeonly buffer Target { uint target[]; };
// The generator for the next chunk, and the number of bare sites with each delay.
layout(std430, binding = 3) buffer Results { uint results[]; };

uvec4 generator = uvec4(0u);
// The predators of the chunk before the next.
uint earlier = 0u;

// The draw's first 40 bits times LONGEST_DELAY, over 2^40, as in GeramiEngine.Begin.
uint nextDelay() {
    uvec2 draw = nextPCG(generator);
    return 1u + (multiply64(uvec2((draw.x >> 24) | (draw.y << 8), draw.y >> 24), uvec2(LONGEST_DELAY, 0u)).y >> 8);
}

void placePlant(uint site, bool bare) {
    uint delay = 0u;
    if (bare) {
        delay = nextDelay();
        atomicAdd(results[GENERATOR_WORDS + delay], 1u);
    }
    target[2u * site] = delay;
    target[2u * site + 1u] = 0u;
}

void placePredator(uint site) {
    uint index = FIRST_INDEX + earlier, identity = FIRST_IDENTITY.x + earlier;
    earlier++;
    if (index >= LIST_LENGTH) return;
    uint line = site / SIDES.x, at = HEADER_WORDS + PREDATOR_WORDS * index;
    target[at] = identity;
    target[at + 1u] = FIRST_IDENTITY.y + uint(identity < FIRST_IDENTITY.x);
    target[at + 2u] = CORNER.x + site % SIDES.x;
    target[at + 3u] = CORNER.y + line % SIDES.y;
    target[at + 4u] = CORNER.z + line / SIDES.y;
    target[at + 5u] = ENERGY;
}

uint place(uint site, uint count) {
    if (PASS == PLACE_PLANTS) placePlant(site, count == 0u);
    if (PASS == PLACE_PREDATORS) {
        for (uint i = 0u; i < count; i++) placePredator(site);
    }
    return PASS == COUNT_BARE ? 1u - count : count;
}

void main() {
    if (!HAS_STRIP) return;
    earlier = strips[invocationIndex()];
    if (PASS == PLACE_PLANTS) generator = jumped(GENERATOR, jumpOver(earlier));
    uint sum = drawStrip();
    if (PASS == COUNT_BARE || PASS == COUNT_PREDATORS) strips[invocationIndex()] = sum;
    if (PASS == PLACE_PLANTS && STRIP_POSITION + STRIP >= END_POSITION) {
        for (uint i = 0u; i < GENERATOR_WORDS; i++) results[i] = generator[i];
    }
}
