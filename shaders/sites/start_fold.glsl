// Sets the bits of a piece that start_draw.glsl has drawn, in a chunk that was cleared. The piece is some
// positions of some lanes of some lines along x. An invocation takes one position of up to 32 lanes
// of one line, and finds its place as checkerboard.Locate does.
layout(local_size_x = 64) in;
layout(std430, binding = 0) readonly buffer Drawn { uint drawn[]; };
layout(std430, binding = 1) buffer Lattice { uint words[]; };

uniform uint args[24];
// The chunk.
#define firstSheet args[0]
#define endSheet args[1]
// The piece. A cell has 16 bits, so the first may lie in the high half of a word.
#define firstCell args[2]
#define lineCount args[3]
#define lineCells args[4]
#define firstLane args[5]
#define laneCount args[6]
#define laneWords args[7]
#define firstPosition args[8]
#define positionCount args[9]
// So many of its lanes have all of those positions. The rest begin with a gap.
#define fullLanes args[10]
// The layout.
#define height args[11]
#define lanesX args[12]
#define lanesY args[13]
#define columns args[14]
#define sheetBlocks args[15]

// An axis is seen from one of its lanes on, so that 32 bits will do. So many long lanes are left, each of
// so many sites, and the first line lies `firstSite` sites further on.
struct Axis { uint lane, longLanes, laneSites, firstSite; };
#define Y Axis(args[16], args[17], args[18], args[19])
#define Z Axis(args[20], args[21], args[22], args[23])

// Returns the lowest digit of a number, and leaves the others in it.
uint takeDigit(inout uint number, uint base) {
    uint others = number / base, digit = number - others * base;
    number = others;
    return digit;
}

// Returns a site's place in its lane, counting the gap, and that lane.
uvec2 locate(Axis axis, uint site) {
    bool isShort = site / axis.laneSites >= axis.longLanes;
    uint gap = isShort ? 4u : 0u, skipped = isShort ? axis.longLanes : 0u;
    uint lane = site - skipped * axis.laneSites, inLane = takeDigit(lane, axis.laneSites - gap);
    return uvec2(gap + inLane, axis.lane + skipped + lane);
}

// Sets bits in one word of lanes of a site.
void setInWord(uint block, uint site, uint plane, uint word, uint bits) {
    uint slot = site * PARTS + word / VECTOR_WORDS;
    uint element = block * BLOCK_ELEMENTS + slot / 2u * VECTOR_WORDS + word % VECTOR_WORDS;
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
    uint gapsSoFar = max(laneX + 1u, fullLanes) - fullLanes;
    uint cell = firstCell + line * lineCells + laneX * positionCount + position - gapsSoFar;
    position += firstPosition;

    // The cell's two halves along x lie in two blocks.
#if DIM == 1
    uvec2 y = uvec2(0u), z = y;
    uint sheet = 2u * position, inSheet = 0u, toSecondHalf = sheetBlocks;
#elif DIM == 2
    uvec2 y = locate(Y, Y.firstSite + line), z = uvec2(0u);
    uint sheet = y.x / 2u, inSheet = position, toSecondHalf = columns;
#else
    line += Y.firstSite;
    uvec2 y = locate(Y, takeDigit(line, height));
    uvec2 z = locate(Z, Z.firstSite + line);
    uint sheet = z.x / 2u, inSheet = y.x / 2u * 2u * columns + position, toSecondHalf = columns;
#endif
    if (sheet < firstSheet || sheet >= endSheet) return;

    // A plane has a word for each of the cell's four sites.
    uvec4 planes[PLANES];
    for (int plane = 0; plane < PLANES; plane++) planes[plane] = uvec4(0u);
    uint endLane = position == 0u ? fullLanes : laneCount;
    for (uint bit = 0u; bit < 32u && laneX + bit < endLane; bit++) {
        uvec4 states = uvec4(drawn[cell / 2u] >> cell % 2u * 16u) >> uvec4(0u, 4u, 8u, 12u);
        for (int plane = 0; plane < PLANES; plane++) planes[plane] |= (states >> plane & 1u) << bit;
        cell += positionCount - uint(laneX + bit + 1u >= fullLanes);
    }

    uint block = (sheet - firstSheet) * sheetBlocks + inSheet, site = y.x % 2u * 2u + z.x % 2u * 4u;
    uint lane = (z.y * lanesY + y.y) * lanesX + firstLane + laneX;
    for (uint plane = 0u; plane < uint(PLANES); plane++) {
        for (uint x = 0u; x < 4u; x++) setLanes(block + x / 2u * toSecondHalf, site + x % 2u, plane, lane, planes[plane][x]);
    }
}
