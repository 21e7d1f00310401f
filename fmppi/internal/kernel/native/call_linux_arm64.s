#include "textflag.h"

#define FLUSH_DENORMALS (1<<24) // FPCR's FZ

// func call(code *byte, frame *Frame)
// The code may change the vector registers, R0-R17 and R19-R26.
TEXT ·call(SB), NOSPLIT, $16-16
	MOVD FPCR, R1
	MOVD R1, saved-8(SP)
	ORR  $FLUSH_DENORMALS, R1
	MOVD R1, FPCR
	MOVD code+0(FP), R1
	MOVD frame+8(FP), R0
	CALL (R1)
	MOVD saved-8(SP), R1
	MOVD R1, FPCR
	RET
