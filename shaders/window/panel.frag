layout(binding = 0) uniform sampler2D panel;
in vec2 place;
out vec4 colour;

void main() { colour = texture(panel, vec2(place.x, 1.0 - place.y)); }
