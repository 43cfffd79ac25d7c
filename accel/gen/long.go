package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const windowBytes = 64

// loadString reads the string at an index of a slice.
func loadString(texts, index reg.Register) (start, length reg.GPVirtual) {
	start, length = GP64(), GP64()
	LEAQ(element(index, index, 1), length)
	MOVQ(element(texts, length, 8), start)
	MOVQ(element(texts, length, 8).Offset(8), length)
	return start, length
}

// middleSpans follows the function of that name in accel.
func middleSpans(length reg.Register) (secondLess16, third reg.GPVirtual) {
	secondLess16, third = GP64(), GP64()
	LEAQ(Mem{Base: length, Disp: -32}, third)
	MOVQ(third, secondLess16)
	SARQ(U8(63), secondLess16)
	ANDQ(third, secondLess16)
	SUBQ(secondLess16, third)
	return secondLess16, third
}

// hashWindow replaces hash with that of itself and four spans.
func hashWindow(hash, seeds reg.Register, spans [4]Mem) {
	for i, span := range spans {
		low, high := GP64(), GP64()
		MOVQ(span, reg.RDX)
		MOVQ(span.Offset(8), low)
		XORQ(Mem{Base: seeds, Disp: 16 * i}, reg.RDX)
		XORQ(Mem{Base: seeds, Disp: 16*i + 8}, low)
		if i == 0 {
			XORQ(hash, low)
		}
		MULXQ(low, low, high)
		XORQ(high, low)
		if i == 0 {
			MOVQ(low, hash)
		} else {
			ADDQ(low, hash)
		}
	}
}

func wholeWindow(start reg.Register) [4]Mem {
	at := Mem{Base: start}
	return [4]Mem{at, at.Offset(16), at.Offset(32), at.Offset(48)}
}

func packLongBMI() {
	function("packLongBMI", "func(lo, hi, meta, texts *uint64, rows *uint32, count int, tag uint64, seeds *uint64)")
	texts, rows, count, seeds := param("texts"), param("rows"), param("count"), param("seeds")

	Label("row")
	row := GP64()
	MOVL(Mem{Base: rows}, row.As32())
	start, length := loadString(texts, row)
	// The texts mostly lie one after another, in memory that has not been read yet.
	PREFETCHT0(element(start, length, 8).Offset(1024))
	meta := copyOf(row)
	SHLQ(U8(24), meta)
	LEAQ(element(meta, length, 8), meta)
	ORQ(param("tag"), meta)
	MOVQ(meta, element(param("meta"), row, 8))
	MOVQ(U32(0), element(param("hi"), row, 8))
	hash := copyOf(length)
	CMPQ(length, U8(windowBytes))
	JA(LabelRef("longer"))

	second, third := middleSpans(length)
	windows := [4]Mem{
		{Base: start},
		element(start, second, 1).Offset(16),
		element(start, third, 1),
		element(start, length, 1).Offset(-16),
	}
	hashWindow(hash, seeds, windows)

	Label("store")
	MOVQ(hash, element(param("lo"), row, 8))
	ADDQ(U8(4), rows)
	DECQ(count)
	JNZ(LabelRef("row"))
	RET()

	Label("longer")
	last := GP64()
	LEAQ(element(start, length, 1).Offset(-windowBytes), last)
	Label("window")
	PREFETCHT0(Mem{Base: start, Disp: 2048})
	hashWindow(hash, seeds, wholeWindow(start))
	ADDQ(U8(windowBytes), start)
	CMPQ(start, last)
	JB(LabelRef("window"))
	hashWindow(hash, seeds, wholeWindow(last))
	JMP(LabelRef("store"))
}

func compareLongAVX2() {
	function("compareLongAVX2", "func(comparisons *uint64, count int, texts *uint64, data *byte, flags *uint8)")
	comparisons := param("comparisons")
	count := param("count")
	texts := param("texts")
	data := param("data")
	flags := param("flags")

	Label("comparison")
	flag, index, rival := GP64(), GP64(), GP64()
	MOVQ(Mem{Base: comparisons}, flag)
	MOVQ(flag, index)
	MOVQ(flag, rival)
	ANDL(U32(0xfff), flag.As32())
	SHRL(U8(12), index.As32())
	ANDL(U32(0xfff), index.As32())
	SHRQ(U8(24), rival)
	ADDQ(data, rival)
	text, length := loadString(texts, index)
	differing := YMM()
	CMPQ(length, U8(windowBytes))
	JA(LabelRef("longer"))

	VMOVDQU(Mem{Base: text}, differing.AsX())
	VPXOR(Mem{Base: rival}, differing.AsX(), differing.AsX())
	second, third := middleSpans(length)
	for _, span := range []struct {
		index  reg.Register
		offset int
	}{{second, 16}, {third, 0}, {length, -16}} {
		bytes := XMM()
		VMOVDQU(element(text, span.index, 1).Offset(span.offset), bytes)
		VPXOR(element(rival, span.index, 1).Offset(span.offset), bytes, bytes)
		VPOR(bytes, differing.AsX(), differing.AsX())
	}

	Label("store")
	VPTEST(differing, differing)
	SETNE(element(flags, flag, 1))
	ADDQ(U8(8), comparisons)
	DECQ(count)
	JNZ(LabelRef("comparison"))
	VZEROUPPER()
	RET()

	// Whole windows are compared from the end, and then the first, which may overlap one of them.
	Label("longer")
	VPXOR(differing, differing, differing)
	compare32 := func(ours, theirs Mem) {
		bytes := YMM()
		VMOVDQU(ours, bytes)
		VPXOR(theirs, bytes, bytes)
		VPOR(bytes, differing, differing)
	}
	Label("window")
	SUBQ(U8(windowBytes), length)
	compare32(element(text, length, 1), element(rival, length, 1))
	compare32(element(text, length, 1).Offset(32), element(rival, length, 1).Offset(32))
	CMPQ(length, U8(windowBytes))
	JA(LabelRef("window"))
	compare32(Mem{Base: text}, Mem{Base: rival})
	compare32(Mem{Base: text, Disp: 32}, Mem{Base: rival, Disp: 32})
	JMP(LabelRef("store"))
}
