// The colours of figure.Shading.
layout(std430, binding = 0) readonly buffer Values { float values[]; };
uniform vec3 classes[8];
uniform bool layered, counts;
uniform vec2 low, high;
uniform int layerCells;

in vec2 uv;
out vec4 colour;

vec2 strengthsAt(int cell) {
    vec2 strengths = (vec2(values[cell], values[layerCells + cell]) - low) / max(high - low, 1e-30);
    strengths = clamp(strengths, 0.0, 1.0);
    return counts ? sqrt(strengths) : mix(strengths, 0.5 * sign(high), equal(low, high));
}

vec3 tinted(vec2 strengths) { return mix(vec3(1.0), classes[0], strengths.x) * mix(vec3(1.0), classes[1], strengths.y); }

