// Copies a face to scratch memory, so that rotating it reads no word that another invocation writes.
layout(local_size_x = 64) in;
layout(std430, binding = 0) readonly buffer Lattice { Element lattice[]; };
layout(std430, binding = 1) writeonly buffer Scratch { Element scratch[]; };

// The face's size, start, run and stride.
uniform uint args[4];

void main() {
    if (invocationIndex() >= args[0]) return;
    scratch[invocationIndex()] = lattice[inFace(invocationIndex(), args[1], args[2], args[3])];
}
