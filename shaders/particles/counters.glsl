// The host queues a batch of rounds blindly, and each finds out on the device what it has to do. It
// reads only the entry of the round before, and writes only its own, by atomics. The host fills
// entry 0. A round with nothing to do leaves its entry blank, and so do all after it.
layout(local_size_x = 64) in;
layout(std430, binding = 0) buffer Counters { uint counters[]; };

// The first arguments. The batch has at most STEPS steps, and ROUNDS_LEFT includes this one.
#define SEED uvec2(args[0], args[1])
#define FIRST_STEP uvec2(args[2], args[3])
#define STEPS args[4]
#define ENTRY args[5]
#define ROUNDS_LEFT args[6]

// The words of an entry. Words 4 to 7 are the model's own.
const uint BEGUN = 0u;      // the steps of the batch so far, with this one
const uint STAGE = 1u;      // the visit or pass within the step, from 1 on
const uint UNFINISHED = 2u; // the stage needs another round
const uint HALT = 3u;       // the batch must end
const uint TALLY = 8u;      // moves, born, eaten and died, each as a low and a high word
const uint EATEN_ON = 16u;  // a word for each kind, if ENTRY_WORDS leaves room for them
const uint MOVES = 0u, BORN = 1u, EATEN = 2u, DIED = 3u;

uint previous(uint word) { return counters[(ENTRY - 1u) * ENTRY_WORDS + word]; }
void note(uint word, uint value) { atomicMax(counters[ENTRY * ENTRY_WORDS + word], value); }

// Returns the 64-bit number of the last of so many steps.
uvec2 stepNumber(uint begun) {
    uint low = FIRST_STEP.x + begun - 1u;
    return uvec2(low, FIRST_STEP.y + uint(low < FIRST_STEP.x));
}

uvec4 tally = uvec4(0u);
shared uint groupTally[8];

// All invocations of a group call beginTally and reduceTally together. Each is a barrier.
void beginTally() {
    if (gl_LocalInvocationIndex < 8u) groupTally[gl_LocalInvocationIndex] = 0u;
    memoryBarrierShared();
    barrier();
}

void reduceTally() {
    for (uint i = 0u; i < 4u; i++) {
        if (tally[i] != 0u && atomicAdd(groupTally[2u * i], tally[i]) > ~tally[i]) atomicAdd(groupTally[2u * i + 1u], 1u);
    }
    memoryBarrierShared();
    barrier();
    uint i = gl_LocalInvocationIndex;
    if (i < 4u) {
        uint low = groupTally[2u * i], high = groupTally[2u * i + 1u], at = ENTRY * ENTRY_WORDS + TALLY + 2u * i;
        if (low != 0u && atomicAdd(counters[at], low) > ~low) high++;
        if (high != 0u) atomicAdd(counters[at + 1u], high);
    }
}

// Returns a number below n, and leaves in word the low bits of the product, which are random still.
uint scale(inout uint word, uint n) {
    uint high, low;
    umulExtended(word, n, high, low);
    word = low;
    return high;
}
