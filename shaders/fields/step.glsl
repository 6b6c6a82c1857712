// One pass of a step over one chunk, an invocation for each site. The arithmetic is
// that of package stencil, in the same order; `precise` keeps the compiler from changing it.
//
// The host defines BITS, DIM, STAGES, AVERAGED, ROW (sites along x), SLICE (sites across the last
// axis), and PASS, which is one of these:
#define STAGE 0   // results = base + d(centre)
#define COMBINE 1 // RK4's third stage: base turns from y into y3, and results from y1 into b
#define REACT 2   // results = centre after a whole step without diffusion
#define AVERAGE 3 // results = the mean around centre

layout(local_size_x = 256) in;

// The sites of this chunk and of those below and above it, then seven rates of two words for each stage.
uniform uint args[3 + 4 * 14];

#if BITS == 32
#define real float
#define pair vec2
#define SMALLEST 1.17549435e-38
#define rate(stage, i) uintBitsToFloat(args[3 + 14 * stage + 2 * i])
#define THIRD (1.0 / 3.0)
#else
#define real double
#define pair dvec2
#define SMALLEST 2.2250738585072014e-308lf
#define rate(stage, i) packDouble2x32(uvec2(args[3 + 14 * stage + 2 * i], args[4 + 14 * stage + 2 * i]))
#define THIRD (1.0lf / 3.0lf)
#endif

// Each block holds a chunk's prey and then its predators.
layout(std430, binding = 0) readonly buffer Centre { real centre[]; };
layout(std430, binding = 1) readonly buffer Below { real below[]; };
layout(std430, binding = 2) readonly buffer Above { real above[]; };
layout(std430, binding = 3) buffer Base { real base[]; };
layout(std430, binding = 4) buffer Results { real results[]; };

#define load(block, sites, i) pair(block[i], block[sites + i])
#define here(i) load(centre, args[0], (i))
#define store(block, i, value) block[i] = value.x, block[args[0] + i] = value.y

// The two neighbours along an axis that lies within a slice.
pair sumInSlice(uint i, uint stride, uint period) {
    uint at = i % period;
    precise pair sum = here(at < stride ? i + period - stride : i - stride)
                     + here(at + stride >= period ? i + stride - period : i + stride);
    return sum;
}

// The two neighbours along the last axis, which may lie in other chunks.
pair sumAcrossSlices(uint i) {
    pair lower, upper;
    if (i < SLICE) lower = load(below, args[1], (args[1] - SLICE + i));
    else lower = here(i - SLICE);
    if (i + SLICE >= args[0]) upper = load(above, args[2], (i + SLICE - args[0]));
    else upper = here(i + SLICE);
    precise pair sum = lower + upper;
    return sum;
}

pair neighbours(uint i) {
#if DIM == 1
    precise pair sum = sumAcrossSlices(i);
#elif DIM == 2
    precise pair sum = sumInSlice(i, 1u, ROW) + sumAcrossSlices(i);
#else
    precise pair sum = (sumInSlice(i, 1u, ROW) + sumInSlice(i, ROW, SLICE)) + sumAcrossSlices(i);
#endif
    return sum;
}

pair reaction(int stage, pair y) {
    real growth = rate(stage, 2), predation = rate(stage, 3), crowding = rate(stage, 4);
    real conversion = rate(stage, 5), death = rate(stage, 6);
    precise pair change = y * pair((growth - predation * y.y) - crowding * y.x, conversion * y.x - death);
    return change;
}

// The equations' right-hand side, times the length of the stage.
pair change(uint i, pair y) {
    precise pair sum = reaction(0, y) + pair(rate(0, 0), rate(0, 1)) * (neighbours(i) - real(2 * DIM) * y);
    return sum;
}

// RK4's b; see stencil.Scheme.
pair combined(pair y, pair y1, pair y2, pair d2) {
    precise pair b = y + (((y1 - y) + d2) + real(2) * (y2 - y)) * THIRD;
    return b;
}

void main() {
    uint i = invocationIndex();
    if (i >= args[0]) return;
    pair value = here(i);
#if PASS == STAGE
    precise pair result = load(base, args[0], i) + change(i, value);
#elif PASS == COMBINE
    pair y = load(base, args[0], i), d2 = change(i, value);
    precise pair y3 = y + d2;
    store(base, i, y3);
    pair result = combined(y, load(results, args[0], i), value, d2);
#elif PASS == REACT && STAGES == 1
    precise pair result = value + reaction(0, value);
#elif PASS == REACT
    precise pair y1 = value + reaction(0, value);
    precise pair y2 = value + reaction(1, y1);
    pair d2 = reaction(2, y2);
    precise pair result = combined(value, y1, y2, d2) + reaction(3, value + d2);
#else
    precise pair result = (neighbours(i) + real(AVERAGED % 2) * value) / real(AVERAGED);
#endif
    // Devices differ in whether they keep denormal numbers, so none is stored.
    pair kept = mix(result, pair(0), lessThan(abs(result), pair(SMALLEST)));
    store(results, i, kept);
}
