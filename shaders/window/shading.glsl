// The colours of figure.Shading.
layout(std430, binding = 0) readonly buffer Values { float values[]; };
uniform vec3 classes[8];
uniform bool layered, counts;
// The scales of the two layers that are shown, and their first cells. A field on a ramp counts as both.
uniform vec2 low, high;
uniform ivec2 layerStarts;
const int RAMP_COLOURS = 111; // the length of a figure.Bar
uniform vec3 ramp[RAMP_COLOURS];
uniform bool ramped, diverging;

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
    // Scaled down and clamped, so that the divisor lies between 2^-126 and 2^126 and the quotient cannot overflow.
    vec2 range = max(0.125 * high - 0.125 * low, 2e-38);
    vec2 here = vec2(values[layerStarts.x + cell], values[layerStarts.y + cell]);
    vec2 strengths = min(clamp(0.125 * here - 0.125 * low, vec2(0.0), range) / range, 1.0);
    return counts ? sqrt(strengths) : mix(strengths, ramped ? vec2(0.5) : 0.5 * sign(high), equal(low, high));
}

// The index is clamped, as a field that blows up has no strength.
vec3 onRamp(float strength) { return ramp[clamp(int(strength * float(RAMP_COLOURS - 1) + 0.5), 0, RAMP_COLOURS - 1)]; }

vec3 tinted(vec2 strengths) { return mix(vec3(1.0), classes[0], strengths.x) * mix(vec3(1.0), classes[1], strengths.y); }

