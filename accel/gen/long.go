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

// hashOneWindow hashes a text of up to windowBytes.
func hashOneWindow(hash, seeds, start, length reg.Register) {
	second, third := middleSpans(length)
	hashWindow(hash, seeds, [4]Mem{
		{Base: start},
		element(start, second, 1).Offset(16),
		element(start, third, 1),
		element(start, length, 1).Offset(-16),
	})
}

// hashOneOrTwoWindows hashes a text of up to two windows without a branch. Where the text
// has no second window, the seeds stand in for one, and that result is dropped.
func hashOneOrTwoWindows(hash, seeds, start, length reg.Register) {
	firstLength := GP64()
	MOVL(U32(windowBytes), firstLength.As32())
	CMPQ(length, firstLength)
	CMOVQCS(length, firstLength)
	hashOneWindow(hash, seeds, start, firstLength)

	LEAQ(element(start, length, 1).Offset(-windowBytes), start)
	CMPQ(length, U8(windowBytes))
	CMOVQLS(seeds, start)
	ofBoth := copyOf(hash)
	hashWindow(ofBoth, seeds, wholeWindow(start))
	CMPQ(length, U8(windowBytes))
	CMOVQHI(ofBoth, hash)
}

// packLongBMI hashes texts of up to shortBytes with hashShort, and longer ones in a loop.
func packLongBMI(name string, shortBytes uint32, hashShort func(hash, seeds, start, length reg.Register)) {
	function(name, "func(lo, hi, meta, texts *uint64, rows *uint32, count int, tag uint64, seeds *uint64)")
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
	if shortBytes > windowBytes {
		PREFETCHT0(Mem{Base: start, Disp: 2048})
		PREFETCHT0(Mem{Base: start, Disp: 2048 + 64})
	}
	CMPQ(length, U32(shortBytes))
	JA(LabelRef("longer"))
	hashShort(hash, seeds, start, length)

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

// compareOneWindow sets some bit of differing if two texts of up to windowBytes differ.
func compareOneWindow(differing reg.VecVirtual, text, rival, length reg.Register) {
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
}

// compareFourVectors does so for 32 to 128 bytes, in vectors that overlap as far as they must.
func compareFourVectors(differing reg.VecVirtual, text, rival, length reg.Register) {
	second, third, last := GP64(), zeroed(), GP64()
	LEAQ(Mem{Base: length, Disp: -32}, last)
	MOVL(U32(32), second.As32())
	SUBQ(U8(windowBytes), length)
	CMOVQCS(last, second)
	CMOVQCC(length, third)
	VMOVDQU(Mem{Base: text}, differing)
	VPXOR(Mem{Base: rival}, differing, differing)
	for _, offset := range []reg.Register{second, third, last} {
		compareVector(differing, element(text, offset, 1), element(rival, offset, 1))
	}
}

func compareVector(differing reg.VecVirtual, ours, theirs Mem) {
	bytes := YMM()
	VMOVDQU(ours, bytes)
	VPXOR(theirs, bytes, bytes)
	VPOR(bytes, differing, differing)
}

// compareLongAVX2 takes no branch among texts of 32 to 128 bytes if isMixed, and otherwise among those of 17 to 64.
func compareLongAVX2(name string, isMixed bool) {
	function(name, "func(comparisons *uint64, count int, texts *uint64, data *byte, flags *uint8)")
	comparisons, count := param("comparisons"), param("count")
	texts, data, flags := param("texts"), param("data"), param("flags")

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
	if isMixed {
		over32 := GP64()
		LEAQ(Mem{Base: length, Disp: -32}, over32)
		CMPQ(over32, U8(2*windowBytes-32))
		JA(LabelRef("otherLength"))
		compareFourVectors(differing, text, rival, length)
		JMP(LabelRef("store"))
		Label("otherLength")
	}
	CMPQ(length, U8(windowBytes))
	JA(LabelRef("longer"))

	compareOneWindow(differing, text, rival, length)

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
	Label("window")
	SUBQ(U8(windowBytes), length)
	compareVector(differing, element(text, length, 1), element(rival, length, 1))
	compareVector(differing, element(text, length, 1).Offset(32), element(rival, length, 1).Offset(32))
	CMPQ(length, U8(windowBytes))
	JA(LabelRef("window"))
	compareVector(differing, Mem{Base: text}, Mem{Base: rival})
	compareVector(differing, Mem{Base: text, Disp: 32}, Mem{Base: rival, Disp: 32})
	JMP(LabelRef("store"))
}
