//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// An interface's second word points to its string's header, whose first points to the bytes.
TEXT ·boxedStrings(SB), NOSPLIT, $0-16
	MOVQ fresh+0(FP), SI
	MOVQ earlier+8(FP), DI
	MOVL $const_Run, CX

loop:
	MOVQ       8(SI), AX
	PREFETCHT0 (AX)
	MOVQ       8(DI), AX
	MOVQ       (AX), AX
	PREFETCHT0 (AX)
	ADDQ       $16, SI
	ADDQ       $16, DI
	DECL       CX
	JNZ        loop
	RET

TEXT ·elements(SB), NOSPLIT, $0-44
	MOVQ table+0(FP), DI
	MOVQ size+8(FP), BX
	MOVQ indexes+16(FP), SI
	MOVQ step+24(FP), DX
	MOVQ count+32(FP), CX
	MOVL mask+40(FP), R8
	LEAQ -1(DI)(BX*1), R9 // an element may span two cache lines

loop:
	MOVL       (SI), AX
	ANDL       R8, AX
	IMULQ      BX, AX
	PREFETCHT0 (DI)(AX*1)
	PREFETCHT0 (R9)(AX*1)
	ADDQ       DX, SI
	DECQ       CX
	JNZ        loop
	RET

TEXT ·lines(SB), NOSPLIT, $0-16
	MOVQ from+0(FP), SI
	MOVQ bytes+8(FP), CX

loop:
	PREFETCHT0 (SI)
	ADDQ       $64, SI
	SUBQ       $64, CX
	JG         loop
	RET
