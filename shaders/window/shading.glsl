// The colours of figure.Shading.
layout(std430, binding = 0) readonly buffer Values { float values[]; };
uniform vec3 classes[8];
uniform bool layered, counts;
uniform vec2 low, high;
uniform int layerCells;

// A byte for each cell. The outside counts as kind number kindCount, and so has the last colour.
layout(std430, binding = 1) readonly buffer Kinds { uint kinds[]; };
uniform vec3 kindColours[17];
uniform bool hasKinds, kindsAlone;
uniform int kindCount, empty;

in vec2 uv;
out vec4 colour;

int kindAt(int cell) { return hasKinds ? min(int(kinds[cell / 4] >> cell % 4 * 8 & 0xffu), kindCount) : 0; }

int stateAt(int cell) { return int(clamp(values[cell], 0.0, 7.0)); }

vec2 strengthsAt(int cell) {
    // Quartered and clamped, so that the divisor lies between 2^-126 and 2^126 and the quotient cannot overflow.
    vec2 range = max(0.25 * high - 0.25 * low, 1e-30);
    vec2 strengths = min(clamp(0.25 * vec2(values[cell], values[layerCells + cell]) - 0.25 * low, vec2(0.0), range) / range, 1.0);
    return counts ? sqrt(strengths) : mix(strengths, 0.5 * sign(high), equal(low, high));
}

vec3 tinted(vec2 strengths) { return mix(vec3(1.0), classes[0], strengths.x) * mix(vec3(1.0), classes[1], strengths.y); }

