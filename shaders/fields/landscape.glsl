// What a kernel knows of its site beside the fields: its stencil.Tag, and its values of the maps.
//
// If there are any, the host defines WORLD, the binding of a chunk's, and MAPS, and TAGGED if it has tags. That block
// reaches MARGIN sites beyond the chunk at either end. It holds one map after another, and then the tags.

#ifdef WORLD
layout(std430, binding = WORLD) readonly buffer World { uint world[]; };

// The present site's place in a map, and the distance to the next map.
uint inWorld, worldSites;

real mapValue(uint map) {
    uint at = (map * worldSites + inWorld) * uint(BITS / 32);
    return fromWords(world[at], world[at + uint(BITS / 32 - 1)]);
}
#endif

#ifdef TAGGED
uint tag;
#define MOVES ((tag & 0x80u) != 0u)
#define KIND (tag & 15u)
#define NEIGHBOURS (tag >> 4 & 7u)
#else
#define MOVES true
#define KIND 0u
#define NEIGHBOURS uint(2 * DIM)
#endif

#define WALLS (uint(2 * DIM) - NEIGHBOURS)

// Makes a site the present one, at a step of the dispatch. It counts from the first of a chunk of so many.
void enterSite(uint site, uint sites, int stepsDone) {
#ifdef WORLD
    inWorld = site + MARGIN;
    worldSites = sites + 2u * MARGIN;
#endif
#ifdef TAGGED
    tag = world[MAPS * uint(BITS / 32) * worldSites + inWorld / 4u] >> 8u * (inWorld % 4u);
#endif
#ifdef TABLE
    firstNumber = uint(stepsDone) * STEP_NUMBERS + KIND * uint(NUMBERS);
#endif
}
