// Copies args[0] vectors, so that "lotka bench" can measure the bandwidth that shaders get.
layout(local_size_x = 256) in;

uniform uint args[1];
layout(std430, binding = 0) restrict readonly buffer Source { uvec4 source[]; };
layout(std430, binding = 1) restrict writeonly buffer Target { uvec4 target[]; };

void main() {
    uint i = invocationIndex();
    if (i < args[0]) {
        target[i] = source[i];
    }
}
