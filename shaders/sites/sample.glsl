// Reads a site's state for a picture. The offset counts blocks.
layout(std430, binding = 2) readonly buffer Lattice { Element lattice[]; };

void main() {
    Place place;
    if (!locate(place)) return;
    uint word = place.lane / 32u, slot = place.site * PARTS + word / VECTOR_WORDS;
    uint element = place.offset * BLOCK_ELEMENTS + slot / 2u * VECTOR_WORDS + word % VECTOR_WORDS, state = 0u;
    for (uint plane = 0u; plane < uint(PLANES); plane++) {
#if PLANES == 2
        uint bits = lattice[element][slot % 2u * 2u + plane];
#else
        uint bits = lattice[element + 128u * plane][slot % 2u];
#endif
        state |= (bits >> place.lane % 32u & 1u) << plane;
    }
    // Coding.Decode, in internal/scheme/checkerboard.
    put(0u, float(state == 0u && FLIPPED != 0u ? VACANT : (state ^ FLIPPED) % (1u << STATE_PLANES)));
}
