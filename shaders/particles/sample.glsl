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
    atomicAdd(picture[CELLS + cell.x + COUNT.x * (cell.y + COUNT.y * cell.z)], 1u);
}

// The first argument is 0 for a chunk of sites, with the step within the epoch as the second. It is 1 for a
// list of predators, and 2 for the last pass, which turns their counts into floats.
void main() {
    Place place;
    if (OWN_ARGS.x == 0u && locate(place)) put(0u, float(words[place.offset] <= OWN_ARGS.y));
    if (OWN_ARGS.x == 1u) addPredator();
    if (OWN_ARGS.x == 2u && invocationIndex() < CELLS) put(1u, float(picture[CELLS + invocationIndex()]));
}
#endif
