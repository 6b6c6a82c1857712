// Reads both fields at a site for a picture. The first argument is the number of sites in the chunk.
layout(std430, binding = 2) readonly buffer Fields { REAL fields[]; };

void main() {
    Place place;
    if (!locate(place)) return;
    put(0u, float(fields[place.offset]));
    put(1u, float(fields[OWN_ARGS.x + place.offset]));
}
