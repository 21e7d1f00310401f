#include "textflag.h"

// A row is eight registers.
#define EACH(do) do(0, Y0); do(32, Y1); do(64, Y2); do(96, Y3); do(128, Y4); do(160, Y5); do(192, Y6); do(224, Y7)

#define START(offset, least) VMOVDQU offset(DX), least
#define LOWER(offset, least) VPADDW offset(SI)(AX*2), Y8, Y9; VPMINUW Y9, least, least
#define STORE(offset, least) VMOVDQU least, offset(DI)

// func lowestAVX2(to, ceiling *row, from []uint16, terms []term, place int32)
TEXT ·lowestAVX2(SB), NOSPLIT, $0-68
	MOVQ         to+0(FP), DI
	MOVQ         ceiling+8(FP), DX
	MOVQ         from_base+16(FP), SI
	MOVQ         terms_base+40(FP), BX
	MOVQ         terms_len+48(FP), CX
	MOVL         place+64(FP), AX
	VMOVD        AX, X10
	VPBROADCASTW X10, Y10
	EACH(START)
	TESTQ        CX, CX
	JZ           done

next:
	MOVL         (BX), AX
	VPBROADCASTW 4(BX), Y8
	VPSUBW       Y10, Y8, Y8
	VPMULLW      Y8, Y8, Y8
	EACH(LOWER)
	ADDQ         $8, BX
	DECQ         CX
	JNZ          next

done:
	EACH(STORE)
	VZEROUPPER
	RET
