// Volume rendering: marches parallel rays through the lattice, front to back. Lengths are in cells.
uniform ivec3 cells;
// The columns are the directions right, up and into the screen.
uniform mat3 viewMatrix;
// One bit for each class that is shown.
uniform int shown;
// The slice's axis, or -1, and its position.
uniform int sliceAxis;
uniform float slice;

// Light goes about a tenth of the way through a full box.
const float OPTICAL_DEPTH = 10.0;
// The outside is a haze, and so is kind 0 among the kinds, or they would hide what they surround.
const float HAZE = 0.08;
const vec3 BACKGROUND = vec3(1.0), EDGE = vec3(0.25), SLICE = vec3(0.84, 0.37, 0.0);

// The transfer function: a cell's colour, and how dense it is.
vec4 transfer(int cell) {
    int kind = kindAt(cell);
    if (kindsAlone || kind == kindCount) return vec4(kindColours[kind], kind == 0 || kind == kindCount ? HAZE : 1.0);
    if (!layered) {
        int state = stateAt(cell);
        return vec4(classes[state], float(shown >> state & 1));
    }
    if (ramped) {
        // A field of both signs is clear at 0, and any other at its lowest.
        float strength = strengthsAt(cell).x, weight = diverging ? abs(2.0 * strength - 1.0) : strength;
        return vec4(onRamp(strength), weight * weight * weight);
    }
    vec2 weights = strengthsAt(cell) * vec2(shown & 1, shown >> 1 & 1);
    weights *= counts ? vec2(1.0) : weights * weights;
    return vec4((classes[0] * weights.x + classes[1] * weights.y) / max(weights.x + weights.y, 1e-6), weights.x + weights.y);
}

// Draws the box's edges, and the slice's, over a point on its surface.
vec3 outlined(vec3 behind, vec3 point, float width) {
    vec3 onFace = step(min(point, vec3(cells) - point), vec3(width));
    if (onFace.x + onFace.y + onFace.z > 1.5) return EDGE;
    return sliceAxis >= 0 && abs(point[max(sliceAxis, 0)] - slice) < width ? SLICE : behind;
}

void main() {
    // No component of the ray may be so small that a division by it overflows.
    vec3 size = vec3(cells), ray = mix(viewMatrix[2], vec3(1e-6), lessThan(abs(viewMatrix[2]), vec3(1e-6)));
    float diagonal = length(size), width = 1.2 * diagonal * fwidth(uv.x);
    vec3 origin = size / 2.0 + diagonal * (viewMatrix[0] * (uv.x - 0.5) + viewMatrix[1] * (uv.y - 0.5));
    vec3 a = -origin / ray, b = (size - origin) / ray, near = min(a, b), far = max(a, b);
    float enter = max(near.x, max(near.y, near.z)), leave = min(far.x, min(far.y, far.z));
    if (enter >= leave) discard;

    // Each of the three visible faces has its own light, so that a full box looks solid.
    float light = near.z >= max(near.x, near.y) ? 1.0 : near.x >= near.y ? 0.9 : 0.8;
    float absorption = OPTICAL_DEPTH / max(size.x, max(size.y, size.z)), transmittance = 1.0;
    vec3 accumulated = vec3(0.0);
    for (float depth = enter + 0.5; depth < leave && transmittance > 0.02; depth += 1.0) {
        ivec3 at = clamp(ivec3(origin + depth * ray), ivec3(0), cells - 1);
        vec4 here = transfer(at.x + cells.x * (at.y + cells.y * at.z));
        float absorbed = transmittance * (1.0 - exp(-absorption * here.a));
        accumulated += absorbed * light * here.rgb;
        transmittance -= absorbed;
    }
    accumulated += transmittance * outlined(BACKGROUND, origin + leave * ray, width);
    colour = vec4(outlined(accumulated, origin + enter * ray, width), 1.0);
}
