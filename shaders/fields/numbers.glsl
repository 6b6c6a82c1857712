// The numbers of a step: LIMITS of Hawick's limits, and then STAGE_NUMBERS of the program's for each stage.
//
// Where they are few and never change they are the first arguments, in two words each. Otherwise the host defines
// TABLE, the binding of those for each step of the dispatch and each kind, and STEP_NUMBERS, the distance from step
// to step there. The includer defines OWN_ARGS.

#define NUMBERS (LIMITS + STAGES * STAGE_NUMBERS)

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

#define number(stage, i) limit(LIMITS + STAGE_NUMBERS * (stage) + (i))
#define ownArg(i) args[NUMBER_ARGS + (i)]
