// Sets the bits of a piece that start_draw.glsl has drawn, in a chunk that was cleared. The piece is some
// positions of some lanes of some lines along x. An invocation takes one position of up to 32 lanes
// of one line, and finds its place as checkerboard.Locate does.
layout(local_size_x = 64) in;
layout(std430, binding = 0) readonly buffer Drawn { uint drawn[]; };
layout(std430, binding = 1) buffer Lattice { uint words[]; };

uniform uint args[20];
// The chunk.
#define firstSheet args[0]
#define endSheet args[1]
// The piece. A cell has 16 bits, so the first may lie in the high half of a word.
#define firstCell args[2]
#define lineCount args[3]
#define firstLane args[4]
#define laneCount args[5]
#define firstPosition args[6]
#define positionCount args[7]
// The first line's y and z: each is a site within a lane, and that lane.
#define firstLine uvec4(args[8], args[9], args[10], args[11])
// The layout. Along an axis that the lattice lacks, there is one lane of one site.
#define sitesInLaneY args[12]
#define sitesInLaneZ args[13]
#define lanesX args[14]
#define lanesY args[15]
#define columns args[16]
#define groups args[17]
#define sheetBlocks args[18]
#define laneWords args[19]

// Returns the lowest digit of a number, and leaves the others in it.
uint takeDigit(inout uint number, uint base) {
    uint others = number / base, digit = number - others * base;
    number = others;
    return digit;
}

// Sets bits in one word of lanes of a site. Block is that of the first group.
void setInWord(uint block, uint site, uint plane, uint word, uint bits) {
    uint vector = word / VECTOR_WORDS, slot = site * PARTS + vector % PARTS;
    uint element = (block + vector / PARTS) * BLOCK_ELEMENTS + slot / 2u * VECTOR_WORDS + word % VECTOR_WORDS;
#if PLANES == 2
    uint at = 4u * element + slot % 2u * 2u + plane;
#else
    uint at = 2u * (element + 128u * plane) + slot % 2u;
#endif
    if (bits != 0u) atomicOr(words[at], bits);
}

// The same for the 32 lanes from one on, which may lie in two words.
void setLanes(uint block, uint site, uint plane, uint lane, uint bits) {
    uint shift = lane % 32u;
    setInWord(block, site, plane, lane / 32u, bits << shift);
    setInWord(block, site, plane, lane / 32u + 1u, bits >> 1 >> (31u - shift));
}

void main() {
    uint line = invocationIndex();
    uint position = takeDigit(line, positionCount);
    uint laneX = 32u * takeDigit(line, laneWords);
    if (line >= lineCount) return;
    uint cell = firstCell + (line * laneCount + laneX) * positionCount + position;
    position += firstPosition;

    uint rest = firstLine.x + line;
    uint y = takeDigit(rest, sitesInLaneY);
    rest += firstLine.y;
    uint laneY = takeDigit(rest, lanesY);
    rest += firstLine.z;
    uint z = takeDigit(rest, sitesInLaneZ);
    uint laneZ = firstLine.w + rest;

    // The cell's two halves along x lie in two blocks.
#if DIM == 1
    uint sheet = 2u * position, inSheet = 0u, toSecondHalf = sheetBlocks;
#elif DIM == 2
    uint sheet = y / 2u, inSheet = position * groups, toSecondHalf = columns * groups;
#else
    uint sheet = z / 2u, inSheet = (y / 2u * 2u * columns + position) * groups, toSecondHalf = columns * groups;
#endif
    if (sheet < firstSheet || sheet >= endSheet) return;

    // A plane has a word for each of the cell's four sites.
    uvec4 planes[PLANES];
    for (int plane = 0; plane < PLANES; plane++) planes[plane] = uvec4(0u);
    for (uint bit = 0u; bit < min(32u, laneCount - laneX); bit++, cell += positionCount) {
        uvec4 states = uvec4(drawn[cell / 2u] >> cell % 2u * 16u) >> uvec4(0u, 4u, 8u, 12u);
        for (int plane = 0; plane < PLANES; plane++) planes[plane] |= (states >> plane & 1u) << bit;
    }

    uint block = (sheet - firstSheet) * sheetBlocks + inSheet, site = y % 2u * 2u + z % 2u * 4u;
    uint lane = (laneZ * lanesY + laneY) * lanesX + firstLane + laneX;
    for (uint plane = 0u; plane < uint(PLANES); plane++) {
        for (uint x = 0u; x < 4u; x++) setLanes(block + x / 2u * toSecondHalf, site + x % 2u, plane, lane, planes[plane][x]);
    }
}
