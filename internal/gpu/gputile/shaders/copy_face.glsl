// Copies a face aside, so that turning it reads no word that another invocation writes.
layout(local_size_x = 64) in;
layout(std430, binding = 0) readonly buffer Lattice { Element lattice[]; };
layout(std430, binding = 1) writeonly buffer Aside { Element aside[]; };

// The face's size, start, run and stride.
uniform uint args[4];

void main() {
    if (invocationIndex() >= args[0]) return;
    aside[invocationIndex()] = lattice[inFace(invocationIndex(), args[1], args[2], args[3])];
}
