#include "textflag.h"

#define FLUSH_DENORMALS 0x8040 // MXCSR's FTZ and DAZ

// func call(code *byte, frame *Frame)
// The code may change any register but SP, BP and R14.
TEXT ·call(SB), NOSPLIT, $8-16
	STMXCSR saved-8(SP)
	MOVL    saved-8(SP), AX
	ORL     $FLUSH_DENORMALS, AX
	MOVL    AX, flushing-4(SP)
	LDMXCSR flushing-4(SP)
	MOVQ    code+0(FP), AX
	MOVQ    frame+8(FP), DI
	CALL    AX
	VZEROUPPER
	LDMXCSR saved-8(SP)
	RET
