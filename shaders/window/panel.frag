layout(binding = 0) uniform sampler2D panel;
in vec2 uv;
out vec4 colour;

void main() { colour = texture(panel, vec2(uv.x, 1.0 - uv.y)); }
