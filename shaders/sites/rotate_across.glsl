// Rotates a face whose bits move between words, from its copy in scratch memory.
layout(local_size_x = 64) in;
layout(std430, binding = 0) writeonly buffer Lattice { Element lattice[]; };
layout(std430, binding = 1) readonly buffer Scratch { Half scratch[]; };
layout(std430, binding = 2) readonly buffer Wraps { uint wraps[]; };

// The face's size, start, run and stride; the number of groups; then the offset and the wrap offset,
// each as words (modulo 2^32) and bits.
uniform uint args[9];

const uint GROUP_WORDS = PARTS * VECTOR_WORDS;

// Word `word` of all lanes, for the site whose first element is `site`. Beyond them, nothing.
Half laneWord(uint site, uint word) {
    if (word >= args[4] * GROUP_WORDS) return Half(0u);
    uint part = word / VECTOR_WORDS % PARTS;
    uint element = site + word / GROUP_WORDS * BLOCK_ELEMENTS + part / 2u * VECTOR_WORDS + word % VECTOR_WORDS;
    return scratch[2u * element + part % 2u];
}

Half shifted(uint site, uint word, uint bits, uint mask) {
    if (mask == 0u) return Half(0u);
    Half lanes = laneWord(site, word) >> bits;
    if (bits != 0u) lanes |= laneWord(site, word + 1u) << (32u - bits);
    return lanes & mask;
}

Half rotated(uint site, uint word) {
    uint mask = wraps[word];
    return shifted(site, word + args[5], args[6], ~mask) | shifted(site, word + args[7], args[8], mask);
}

void main() {
    uint index = invocationIndex();
    if (index >= args[0]) return;
    uint group = index / BLOCK_ELEMENTS % args[4];
    uint inSite = index % (GROUP_WORDS / 2u);
    uint site = index - inSite - group * BLOCK_ELEMENTS;
    uint word = group * GROUP_WORDS + inSite / VECTOR_WORDS * 2u * VECTOR_WORDS + inSite % VECTOR_WORDS;
    lattice[inFace(index, args[1], args[2], args[3])] = Element(rotated(site, word), rotated(site, word + VECTOR_WORDS));
}
