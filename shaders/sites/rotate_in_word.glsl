// Rotates a face whose bits stay in their words.
layout(local_size_x = 64) in;
layout(std430, binding = 0) buffer Lattice { Element lattice[]; };

// The face's size, start, run and stride; then the mask and the shifts to the left and right.
uniform uint args[7];

void main() {
    if (invocationIndex() >= args[0]) return;
    uint at = inFace(invocationIndex(), args[1], args[2], args[3]);
    Element old = lattice[at];
    lattice[at] = ((old << args[5]) & args[4]) | ((old >> args[6]) & ~args[4]);
}
