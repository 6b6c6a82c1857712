// The lattice as a cloud in a box, seen along parallel rays. Lengths are in cells.
uniform ivec3 cells;
// The columns are the directions right, up and into the screen.
uniform mat3 eye;
// One bit for each class that is shown.
uniform int shown;
// The slice's axis, or -1, and its position.
uniform int sliceAxis;
uniform float slice;

// Light goes about a tenth of the way through a full box.
const float OPTICAL_DEPTH = 10.0;
const vec3 BACKGROUND = vec3(1.0), EDGE = vec3(0.25), SLICE = vec3(0.84, 0.37, 0.0);

// Returns a cell's colour, and how dense it is.
vec4 matter(int cell) {
    if (!layered) {
        int state = int(values[cell]);
        return vec4(classes[state], float(shown >> state & 1));
    }
    vec2 weights = strengthsAt(cell) * vec2(shown & 1, shown >> 1 & 1);
    weights *= counts ? vec2(1.0) : weights * weights;
    return vec4((classes[0] * weights.x + classes[1] * weights.y) / max(weights.x + weights.y, 1e-6), weights.x + weights.y);
}

// Paints the box's edges, and the slice's, over a point on its surface.
vec3 outlined(vec3 behind, vec3 point, float width) {
    vec3 onFace = step(min(point, vec3(cells) - point), vec3(width));
    if (onFace.x + onFace.y + onFace.z > 1.5) return EDGE;
    return sliceAxis >= 0 && abs(point[max(sliceAxis, 0)] - slice) < width ? SLICE : behind;
}

void main() {
    vec3 size = vec3(cells), ray = eye[2] + 1e-6 * vec3(equal(eye[2], vec3(0.0)));
    float diagonal = length(size), width = 1.2 * diagonal * fwidth(place.x);
    vec3 origin = size / 2.0 + diagonal * (eye[0] * (place.x - 0.5) + eye[1] * (place.y - 0.5));
    vec3 a = -origin / ray, b = (size - origin) / ray, near = min(a, b), far = max(a, b);
    float enter = max(near.x, max(near.y, near.z)), leave = min(far.x, min(far.y, far.z));
    if (enter >= leave) discard;

    // Each of the three faces in sight has its own light, so that a full box looks solid.
    float light = enter == near.z ? 1.0 : enter == near.x ? 0.9 : 0.8;
    float thickness = OPTICAL_DEPTH / max(size.x, max(size.y, size.z)), clear = 1.0;
    vec3 seen = vec3(0.0);
    for (float depth = enter + 0.5; depth < leave && clear > 0.02; depth += 1.0) {
        ivec3 at = clamp(ivec3(origin + depth * ray), ivec3(0), cells - 1);
        vec4 here = matter(at.x + cells.x * (at.y + cells.y * at.z));
        float stopped = clear * (1.0 - exp(-thickness * here.a));
        seen += stopped * light * here.rgb;
        clear -= stopped;
    }
    seen += clear * outlined(BACKGROUND, origin + leave * ray, width);
    colour = vec4(outlined(seen, origin + enter * ray, width), 1.0);
}
