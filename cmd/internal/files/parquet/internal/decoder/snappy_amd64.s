//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// func unpackShortElements(dst, src *byte, tags *[256]snappyTag, to, from, lastTo, lastFrom int) (nextTo, nextFrom int)
TEXT ·unpackShortElements(SB), NOSPLIT, $0-72
	MOVQ dst+0(FP), R11
	MOVQ src+8(FP), AX
	MOVQ tags+16(FP), DX
	MOVQ to+24(FP), DI
	MOVQ from+32(FP), SI
	MOVQ lastTo+40(FP), R12
	MOVQ lastFrom+48(FP), R13
	ADDQ R11, DI
	ADDQ R11, R12
	ADDQ AX, SI
	ADDQ AX, R13
	MOVBLZX (SI), AX

	PCALIGN $32
element:
	// AX is the tag, CX the length, BX the offset and R8 the source of a copy.
	MOVWLZX 1(SI), BX
	MOVBLZX snappyTag_length(DX)(AX*8), CX
	ANDW    snappyTag_offsetMask(DX)(AX*8), BX
	ADDW    snappyTag_baseOffset(DX)(AX*8), BX
	CMPL    BX, CX
	JB      done
	MOVQ    DI, R8
	SUBQ    BX, R8
	CMPQ    R8, R11
	JLT     done

	// The next tag is loaded for both kinds before one is chosen, since every later element waits for it.
	LEAQ    1(SI), R9
	MOVL    AX, R10
	SHRL    $2, R10
	ANDL    $3, AX
	MOVBLZX 2(SI)(R10*1), BX
	LEAQ    1(R9)(R10*1), R10
	LEAQ    (R9)(AX*1), SI
	MOVBLZX (R9)(AX*1), AX
	CMOVLEQ BX, AX
	CMOVQEQ R10, SI
	CMOVQEQ R9, R8

	MOVOU (R8), X0
	MOVOU 16(R8), X1
	MOVOU X0, (DI)
	MOVOU X1, 16(DI)
	CMPL  CX, $32
	JA    longer

copied:
	ADDQ CX, DI
	CMPQ DI, R12
	JA   done
	CMPQ SI, R13
	JBE  element

done:
	SUBQ R11, DI
	SUBQ src+8(FP), SI
	MOVQ DI, nextTo+56(FP)
	MOVQ SI, nextFrom+64(FP)
	RET

longer:
	MOVOU 32(R8), X2
	MOVOU 48(R8), X3
	MOVOU X2, 32(DI)
	MOVOU X3, 48(DI)
	JMP   copied
