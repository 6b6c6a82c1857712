// Reads a site's particles for a picture. Offsets count words.
layout(std430, binding = 2) readonly buffer Block { uint words[]; };

#ifdef WASHENBERGER
void main() {
    Place place;
    if (!locate(place)) return;
    put(0u, float(words[place.offset]));
    put(1u, float(words[place.offset + 1u]));
}
#else
// A list of predators is laid out as in gerami.glsl. Each adds 1 to its cell, if it stands on one.
void addPredator() {
    if (invocationIndex() >= words[0]) return;
    uint at = HEADER_WORDS + PREDATOR_WORDS * invocationIndex() + 2u;
    uvec3 away = uvec3(words[at], words[at + 1u], words[at + 2u]) - FIRST, cell = away / STRIDE;
    if (cell * STRIDE != away || any(greaterThanEqual(cell, COUNT))) return;
    uint index = CELLS + cell.x + COUNT.x * (cell.y + COUNT.y * cell.z), expected, found = 0u;
    do {
        expected = found;
        found = atomicCompSwap(picture[index], expected, floatBitsToUint(uintBitsToFloat(expected) + 1.0));
    } while (found != expected);
}

// The arguments are 1 for a list of predators, and the step within the epoch.
void main() {
    Place place;
    if (OWN_ARGS.x == 1u) addPredator();
    else if (locate(place)) put(0u, float(words[place.offset] <= OWN_ARGS.y));
}
#endif
