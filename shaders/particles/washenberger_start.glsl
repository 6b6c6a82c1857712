// Draws one species of Washenberger's start into a chunk of empty records, and sums each strip.
uniform uint args[22];
#include "particles/start.glsl"
#define SPECIES args[8]
#define BITS args[9]
// The axes of the chunk, each an Axis of internal/scheme/particles.
#define SIDES uvec3(args[10], args[14], args[18])
#define TILES uvec3(args[11], args[15], args[19])
#define WIDTH uvec3(args[12], args[16], args[20])
#define WIDE uvec3(args[13], args[17], args[21])

layout(std430, binding = 2) buffer Records { uint records[]; };

uint place(uint site, uint count) {
    if (count == 0u) return 0u;
    uint line = site / SIDES.x;
    uvec3 coords = uvec3(site % SIDES.x, line % SIDES.y, line / SIDES.y);
    // Axis.Locate
    uvec3 inWide = uvec3(lessThan(coords, WIDE * (WIDTH + 1u)));
    coords -= WIDE * (1u - inWide);
    uvec3 tile = coords / (WIDTH + inWide), within = coords % (WIDTH + inWide);
    uint record = (tile.x + TILES.x * (tile.y + TILES.y * tile.z)) * RECORD;
    uint slot = within.x + ((within.y + (within.z << BITS)) << BITS);
    records[record + 2u * slot + SPECIES] = count;
    atomicAdd(records[record + ROWS + slot / 8u], count);
    return count;
}

void main() {
    if (HAS_STRIP) strips[invocationIndex()] = drawStrip();
}
