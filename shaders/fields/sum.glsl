// Adds a chunk's fields to their totals without any rounding, so that the order cannot matter.
// A total is a fixed-point number with digits of 16 bits, each summed in 64. The last entry counts
// the values that are not finite.
//
// The host defines BITS, DIGITS, DIGIT_OFFSET and VALUES_PER_INVOCATION.

layout(local_size_x = 256) in;

// The sites of the chunk, and the work groups for each field.
uniform uint args[2];

#if BITS == 32
#define bits uint
#define SPAN 3
#else
#define bits uvec2
#define SPAN 5
#endif

layout(std430, binding = 0) readonly buffer Fields { bits fields[]; };
// Low words and high words alternate.
layout(std430, binding = 1) buffer Totals { uint totals[]; };

// 256 * VALUES_PER_INVOCATION digits of 16 bits fit in an int.
shared int groupSums[DIGITS + 1];

// Successive values mostly fall on the same digits, whose sums then stay in registers.
uint lowest = 0u;
int sums[SPAN];

void flush() {
    for (int d = 0; d < SPAN; d++) {
        if (sums[d] != 0) atomicAdd(groupSums[lowest + uint(d)], sums[d]);
        sums[d] = 0;
    }
}

void add(bits value) {
#if BITS == 32
    const uint top = 0xffu;
    uint head = value >> 23, exponent = head & top;
    uvec2 significand = uvec2(value & 0x7fffffu | min(exponent, 1u) << 23, 0u);
#else
    const uint top = 0x7ffu;
    uint head = value.y >> 20, exponent = head & top;
    uvec2 significand = uvec2(value.x, value.y & 0xfffffu | min(exponent, 1u) << 20);
#endif
    if (exponent == top) {
        atomicAdd(groupSums[DIGITS], 1);
        return;
    }
    uint place = max(exponent, 1u) + DIGIT_OFFSET, carry = 0u;
    if (place / 16u != lowest) flush();
    lowest = place / 16u;
    for (int d = 0; d < SPAN; d++) {
        uint digit = d < 4 ? bitfieldExtract(d < 2 ? significand.x : significand.y, 16 * (d % 2), 16) : 0u;
        uint shifted = digit << place % 16u | carry;
        sums[d] += (head > top ? -1 : 1) * int(shifted & 0xffffu);
        carry = shifted >> 16;
    }
}

void main() {
    uint thread = gl_LocalInvocationID.x, field = groupIndex() / args[1];
    if (thread <= DIGITS) groupSums[thread] = 0;
    for (int d = 0; d < SPAN; d++) sums[d] = 0;
    memoryBarrierShared();
    barrier();

    uint first = (groupIndex() - field * args[1]) * 256u * VALUES_PER_INVOCATION;
    uint end = min(first + 256u * VALUES_PER_INVOCATION, args[0]);
    for (uint i = first + thread; i < end; i += 256u) add(fields[field * args[0] + i]);
    flush();
    memoryBarrierShared();
    barrier();

    int sum = thread <= DIGITS ? groupSums[thread] : 0;
    if (sum != 0) {
        uint at = 2u * (field * (DIGITS + 1u) + thread);
        uint before = atomicAdd(totals[at], uint(sum));
        uint high = uint(sum >> 31) + (before + uint(sum) < before ? 1u : 0u);
        if (high != 0u) atomicAdd(totals[at + 1u], high);
    }
}
