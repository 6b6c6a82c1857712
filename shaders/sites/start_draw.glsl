// Draws a piece of a model.SiteStart, in the order of the sites and with four bits for each.
// An invocation draws one block, from its beginning: a site may take an extra draw, so none can jump ahead.
#include "common/random.glsl"
#include "common/pcg.glsl"

// A piece has a few thousand blocks, which small groups spread over a whole card.
layout(local_size_x = 32) in;
layout(std430, binding = 0) writeonly buffer Drawn { uint drawn[]; };
layout(std430, binding = 1) readonly buffer Blocks { uint blocks[]; }; // counted from the piece's first

// The seed and the first block's first site, each low half first; the number of blocks; the words from
// that site to the piece's beginning and to its end. Then the bounds, each as its lowest 32 bits and the rest.
uniform uint args[7 + 2 * ((1 << PLANES) - 1)];
#define boundTail(i) args[7 + 2 * (i)]
#define boundTop(i) args[8 + 2 * (i)]

// Not a loop, whose iterations could count against a driver's limit.
#if PLANES == 1
#define sumOverBounds(term) term(0)
#elif PLANES == 2
#define sumOverBounds(term) (term(0) + term(1) + term(2))
#else
#define sumOverBounds(term) (term(0) + term(1) + term(2) + term(3) + term(4) + term(5) + term(6))
#endif

const uint BLOCK_SITES = 16384u, BLOCK_WORDS = BLOCK_SITES / 8u;

uint joinNibbles(uvec4 n) { return n.x | n.y << 4 | n.z << 8 | n.w << 12; }

// The lowest and the highest states that four sites can have, given the top bytes of their numbers.
uvec2 possibleStates(uint bytes) {
    uvec4 tops = uvec4(bytes) >> uvec4(0u, 8u, 16u, 24u) & 0xFFu;
#define surely(i) uvec4(greaterThanEqual(tops, uvec4(boundTop(i) + min(boundTail(i), 1u))))
#define perhaps(i) uvec4(greaterThanEqual(tops, uvec4(boundTop(i))))
    return uvec2(joinNibbles(sumOverBounds(surely)), joinNibbles(sumOverBounds(perhaps)));
}

uint stateOf(uint top, uint tail) {
#define reached(i) uint(top > boundTop(i) || (top == boundTop(i) && tail >= boundTail(i)))
    return sumOverBounds(reached);
}

uint drawEightSites(inout uvec4 pcg) {
    uvec2 bytes = nextPCG(pcg);
    uvec2 possible = possibleStates(bytes.x) | possibleStates(bytes.y) << 16;
    uint states = possible.x, undecided = possible.x ^ possible.y;
    while (undecided != 0u) {
        uint site = uint(findLSB(undecided)) / 4u, others = ~(0xFu << 4u * site);
        uint top = (site < 4u ? bytes.x : bytes.y) >> site % 4u * 8u & 0xFFu, tail = nextPCG(pcg).y;
        states = (states & others) | stateOf(top, tail) << 4u * site;
        undecided &= others;
    }
    return states;
}

void main() {
    if (invocationIndex() >= args[4]) return;
    uint block = blocks[invocationIndex()], carry;
    uint low = uaddCarry(args[2], block * BLOCK_SITES, carry);
    uvec4 pcg = startPCG(uvec2(args[0], args[1]), uvec2(low, args[3] + carry));
    uint end = min((block + 1u) * BLOCK_WORDS, args[6]);
    for (uint word = block * BLOCK_WORDS; word < end; word++) {
        uint states = drawEightSites(pcg);
        if (word >= args[5]) drawn[word - args[5]] = states;
    }
}
