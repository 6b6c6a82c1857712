// Counts, for each replica, the sites whose state has all the bits of a set. An invocation takes some cells of one word.
layout(local_size_x = 64) in;

#define ARGS 7
#include "sites/replicas.glsl"

layout(std430, binding = 0) readonly buffer Lattices { uint planes[]; };
// [row][word][set][replica]
layout(std430, binding = 1) buffer Counts { uint counts[]; };

// The slots from CELLS on are padding. The cells of a word are dealt out among SHARES invocations.
#define CELLS args[2]
#define SHARES args[3]
#define FIRST_COUNT args[4]
// SETS holds SET_COUNT sets of planes, in three bits each.
#define SET_COUNT args[5]
#define SETS args[6]

void main() {
    uint share = invocationIndex() % SHARES, tally = invocationIndex() / SHARES, word = tally / SET_COUNT;
    if (word >= WORDS) return;
    uint set = (SETS >> (3u * (tally % SET_COUNT))) & 7u;

    // The binary digits of all 32 counts.
    uint digits[DIGITS];
    for (int i = 0; i < DIGITS; i++) digits[i] = 0u;
    for (uint cell = share; cell < CELLS; cell += SHARES) {
        for (uint site = 0u; site < CELL_SITES; site++) {
            uint at = (placeOf(word, site / CORNERS, cell) + site % CORNERS * ROW_SLOTS) * uint(PLANES), carry = ~0u;
            for (uint plane = 0u; plane < uint(PLANES); plane++) {
                if (((set >> plane) & 1u) != 0u) carry &= planes[at + plane];
            }
            for (int i = 0; i < DIGITS; i++) {
                digits[i] ^= carry;
                carry &= ~digits[i];
            }
        }
    }
    for (uint replica = 0u; replica < 32u; replica++) {
        uint count = 0u;
        for (int i = 0; i < DIGITS; i++) count |= ((digits[i] >> replica) & 1u) << i;
        atomicAdd(counts[FIRST_COUNT + 32u * tally + replica], count);
    }
}
