// The numbers of a step: eleven limits, and seven rates for each stage.
//
// Where they never change they are the first arguments, in two words each. Otherwise the host defines
// TABLE, the binding of those for each step of the dispatch and each kind. The includer defines OWN_ARGS.

#define NUMBERS (11 + 4 * 7)

#ifdef TABLE
#define NUMBER_ARGS 0
layout(std430, binding = TABLE) readonly buffer Table { real table[]; };

// Where those of the present step and kind begin.
uint firstNumber = 0u;

#define limit(i) table[firstNumber + uint(i)]
#else
#define NUMBER_ARGS (2 * NUMBERS)
#define limit(i) fromWords(args[2 * (i)], args[2 * (i) + 1])
#endif

uniform uint args[NUMBER_ARGS + OWN_ARGS];

#define rate(stage, i) limit(11 + 7 * (stage) + (i))
#define ownArg(i) args[NUMBER_ARGS + (i)]
