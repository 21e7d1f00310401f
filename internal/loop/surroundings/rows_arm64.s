#include "textflag.h"

// A row is sixteen registers, which are loaded and stored in fours.
#define EACH(do) do(V0, V1, V2, V3); do(V4, V5, V6, V7); do(V8, V9, V10, V11); do(V12, V13, V14, V15)

#define START(a, b, c, d) VLD1.P 64(R5), [a.H8, b.H8, c.H8, d.H8]
#define LOWER_ONE(value, least) VADD V20.H8, value.H8, value.H8; VUMIN value.H8, least.H8, least.H8
#define LOWER(a, b, c, d) VLD1.P 64(R5), [V16.H8, V17.H8, V18.H8, V19.H8]; LOWER_ONE(V16, a); LOWER_ONE(V17, b); LOWER_ONE(V18, c); LOWER_ONE(V19, d)
#define STORE(a, b, c, d) VST1.P [a.H8, b.H8, c.H8, d.H8], 64(R0)

// func lowestNEON(to, ceiling *row, from []uint16, terms []term, place int32)
TEXT ·lowestNEON(SB), NOSPLIT, $0-68
	MOVD to+0(FP), R0
	MOVD ceiling+8(FP), R5
	MOVD from_base+16(FP), R1
	MOVD terms_base+40(FP), R2
	MOVD terms_len+48(FP), R3
	MOVW place+64(FP), R6
	EACH(START)
	CBZ  R3, done

next:
	LDPW.P 8(R2), (R5, R4)
	ADD    R5<<1, R1, R5
	SUBW   R6, R4
	MULW   R4, R4
	VDUP   R4, V20.H8
	EACH(LOWER)
	SUB    $1, R3
	CBNZ   R3, next

done:
	EACH(STORE)
	RET
