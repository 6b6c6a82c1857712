// What the shaders that sample a lattice have in common.
layout(local_size_x = 64) in;
layout(std430, binding = 0) buffer Picture { uint picture[]; }; // the bits of floats
layout(std430, binding = 1) readonly buffer Places { uvec4 places[]; }; // for each x, then y, then z

uniform uint args[12];
#define BLOCK args[0]
#define OWN_ARGS uvec2(args[1], args[2])
#define COUNT uvec3(args[3], args[4], args[5])
#define FIRST uvec3(args[6], args[7], args[8])
#define STRIDE uvec3(args[9], args[10], args[11])
#define CELLS (COUNT.x * COUNT.y * COUNT.z)

struct Place { uint offset, lane, site; };

// Returns whether this invocation has a cell, and its site lies in the block.
bool locate(out Place place) {
    uint cell = min(invocationIndex(), CELLS - 1u), row = cell / COUNT.x;
    uvec4 sum = places[cell % COUNT.x] + places[COUNT.x + row % COUNT.y] + places[COUNT.x + COUNT.y + row / COUNT.y];
    place = Place(sum.y, sum.z, sum.w);
    return invocationIndex() < CELLS && sum.x == BLOCK;
}

void put(uint layer, float value) { picture[layer * CELLS + invocationIndex()] = floatBitsToUint(value); }

