// The counters have an entry for each visit or step of a batch, after a blank one. Whatever halts an
// entry halts all later ones, so the host can queue a batch blindly and resume it where it stopped.
struct Entry {
    uint halted, crowded, tied, rounds;
    uint tally[8]; // moves, born, eaten and died, each as a low and a high word
};
layout(std430, binding = 0) buffer Counters { Entry counters[]; };
layout(local_size_x = 64) in;

const int MOVES = 0, BORN = 1, EATEN = 2, DIED = 3;
uvec4 tally = uvec4(0u);
shared uint groupTally[4];

// Returns whether the entry before is complete, and else halts this one.
bool mayRun(uint entry) {
    bool halted = counters[entry - 1u].halted != 0u;
    if (halted && invocationIndex() == 0u) atomicOr(counters[entry].halted, 1u);
    return !halted;
}

// All invocations of a group call beginTally and reduceTally together.
void beginTally() {
    if (gl_LocalInvocationIndex < 4u) groupTally[gl_LocalInvocationIndex] = 0u;
    memoryBarrierShared();
    barrier();
}

void reduceTally(uint entry) {
    for (int i = 0; i < 4; i++) {
        if (tally[i] != 0u) atomicAdd(groupTally[i], tally[i]);
    }
    memoryBarrierShared();
    barrier();
    uint i = gl_LocalInvocationIndex;
    if (i < 4u && groupTally[i] != 0u) {
        uint before = atomicAdd(counters[entry].tally[2u * i], groupTally[i]);
        if (before + groupTally[i] < before) atomicAdd(counters[entry].tally[2u * i + 1u], 1u);
    }
}

// Returns a number below n, and leaves in word the low bits of the product, which are random still.
uint scale(inout uint word, uint n) {
    uint high, low;
    umulExtended(word, n, high, low);
    word = low;
    return high;
}
