// Reads the fields at a site for a picture. The first argument is the number of sites in the chunk.
layout(std430, binding = 2) readonly buffer Fields { REAL fields[]; };

void main() {
    Place place;
    if (!locate(place)) return;
    for (uint f = 0u; f < FIELDS; f++) put(f, float(fields[f * OWN_ARGS.x + place.offset]));
}
