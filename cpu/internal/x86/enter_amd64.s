#include "textflag.h"

// func enter(address uintptr, f unsafe.Pointer)
// The code uses no stack, and returns to the caller itself.
TEXT ·enter(SB), NOSPLIT, $0-16
	MOVQ address+0(FP), AX
	MOVQ f+8(FP), DI
	JMP  AX
