// A large dispatch is cut into pieces, each folded over x and y.
uniform uint firstGroup;

// The number of this work group within the whole dispatch.
uint groupIndex() {
    return firstGroup + gl_WorkGroupID.y * gl_NumWorkGroups.x + gl_WorkGroupID.x;
}

// A macro, because gl_WorkGroupSize may be named only after the shader has declared its size.
#define invocationIndex() (groupIndex() * gl_WorkGroupSize.x + gl_LocalInvocationID.x)

