package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const chunkBytes = 64

// A chunk is 64 bytes of text in two vectors.
type chunk [2]reg.VecVirtual

func loadChunk(at Mem) chunk {
	c := chunk{YMM(), YMM()}
	VMOVDQU(at, c[0])
	VMOVDQU(at.Offset(32), c[1])
	return c
}

// mask gathers a bit for each byte that compare sets.
func (c chunk) mask(compare func(bytes, result reg.VecVirtual)) reg.GPVirtual {
	halves := [2]reg.GPVirtual{GP64(), GP64()}
	for i, bytes := range c {
		result := YMM()
		compare(bytes, result)
		VPMOVMSKB(result, halves[i].As32())
	}
	SHLQ(U8(32), halves[1])
	ORQ(halves[1], halves[0])
	return halves[0]
}

func (c chunk) equal(pattern reg.VecVirtual) reg.GPVirtual {
	return c.mask(func(bytes, result reg.VecVirtual) { VPCMPEQB(bytes, pattern, result) })
}

func broadcast(value reg.Register) reg.VecVirtual {
	pattern := YMM()
	VMOVQ(value, pattern.AsX())
	VPBROADCASTB(pattern.AsX(), pattern)
	return pattern
}

func broadcastByte(b byte) reg.VecVirtual {
	value := GP64()
	MOVQ(U32(b), value)
	return broadcast(value)
}

// A plainCheck keeps the least signed byte, which is above 0 if the text is ASCII without a NUL.
type plainCheck struct{ least reg.VecVirtual }

func newPlainCheck() plainCheck { return plainCheck{broadcastByte(1)} }

func (p plainCheck) add(c chunk) {
	VPMINSB(c[0], p.least, p.least)
	VPMINSB(c[1], p.least, p.least)
}

func (p plainCheck) notPlain() reg.GPVirtual {
	below, mask := YMM(), GP64()
	VPCMPGTB(p.least, broadcastByte(1), below)
	VPMOVMSKB(below, mask.As32())
	return mask
}

func copyOf(from reg.Register) reg.GPVirtual {
	to := GP64()
	MOVQ(from, to)
	return to
}

// follow returns mask<<1 with the bit that the last chunk left in carry, and leaves its own top bit there.
func follow(mask, carry reg.Register) reg.GPVirtual {
	shifted := GP64()
	LEAQ(element(carry, mask, 2), shifted)
	MOVQ(mask, carry)
	SHRQ(U8(63), carry)
	return shifted
}

// csvBoundariesAVX2 does what csvState.boundaries does, but looks at carriage returns only where it must.
func csvBoundariesAVX2() {
	function("csvBoundariesAVX2",
		"func(text *byte, length int, separator, quote uint64, state *uint64, positions *uint32) int")
	separator, quote := broadcast(param("separator")), broadcast(param("quote"))
	lineFeed, carriageReturn, plain := broadcastByte('\n'), broadcastByte('\r'), newPlainCheck()
	allOnes := XMM()
	VPCMPEQB(allOnes, allOnes, allOnes)
	text, next, offset := param("text"), param("positions"), zeroed()
	stillInside, mayOpen, closingCarry, anyDoubled := zeroed(), GP64(), zeroed(), zeroed()
	MOVQ(U32(1), mayOpen)
	returnCarry := AllocLocal(8)
	MOVQ(U32(0), returnCarry)

	Label("chunk")
	c := loadChunk(element(text, offset, 1))
	plain.add(c)
	quotes := c.equal(quote)
	found := c.mask(func(bytes, result reg.VecVirtual) {
		isLineFeed := YMM()
		VPCMPEQB(bytes, lineFeed, isLineFeed)
		VPCMPEQB(bytes, separator, result)
		VPOR(isLineFeed, result, result)
	})

	// Multiplying by all ones without carries is a prefix XOR.
	product, inside := XMM(), GP64()
	VMOVQ(quotes, product)
	VPCLMULQDQ(U8(0), allOnes, product, product)
	VMOVQ(product, inside)
	XORQ(stillInside, inside)
	MOVQ(inside, stillInside)
	SARQ(U8(63), stillInside)

	closing := GP64()
	ANDNQ(quotes, inside, closing)
	ANDNQ(found, inside, found)
	followsClosing := follow(closing, closingCarry)

	ORQ(found, closing)
	irregular := follow(closing, mayOpen)
	ANDQ(quotes, inside)
	ANDNQ(inside, irregular, irregular)

	ANDQ(followsClosing, inside)
	ORQ(inside, anyDoubled)

	// What follows a closing quote and is no boundary and no quote must be the start of CRLF.
	ORQ(found, quotes)
	unexplained := GP64()
	ANDNQ(followsClosing, quotes, unexplained)
	doubtful := copyOf(irregular)
	ORQ(unexplained, doubtful)
	ORQ(returnCarry, doubtful)
	JZ(LabelRef("write"))

	returns := c.equal(carriageReturn)
	ANDQ(unexplained, returns)
	XORQ(returns, unexplained)
	ORQ(unexplained, irregular)
	carry := GP64()
	MOVQ(returnCarry, carry)
	needsLineFeed := follow(returns, carry)
	MOVQ(carry, returnCarry)
	ANDNQ(needsLineFeed, c.equal(lineFeed), needsLineFeed)
	ORQ(needsLineFeed, irregular)
	before := GP64()
	LEAQ(Mem{Base: irregular, Disp: -1}, before)
	ANDNQ(before, irregular, before)
	ANDQ(before, found)

	Label("write")
	writePositions(found, offset, next)
	TESTQ(irregular, irregular)
	JNZ(LabelRef("end"))
	ADDQ(U8(chunkBytes), offset)
	CMPQ(offset, param("length"))
	JB(LabelRef("chunk"))

	Label("end")
	state, lastCarry := param("state"), GP64()
	MOVQ(returnCarry, lastCarry)
	results := []reg.Register{stillInside, mayOpen, closingCarry, lastCarry, anyDoubled, irregular, plain.notPlain()}
	for i, value := range results {
		MOVQ(value, Mem{Base: state, Disp: 8 * i})
	}
	SUBQ(param("positions"), next)
	SHRQ(U8(2), next)
	finish(next)
}

// writePositions stores several at a time, set or not, so that it seldom branches on their number.
// It moves next past the ones that were set.
func writePositions(mask, offset, next reg.Register) {
	const step = 6
	count, to := GP64(), copyOf(next)
	POPCNTQ(mask, count)
	LEAQ(element(next, count, 4), next)
	Label("positions")
	for i := range step {
		position := GP64()
		TZCNTQ(mask, position)
		BLSRQ(mask, mask)
		ADDQ(offset, position)
		MOVL(position.As32(), Mem{Base: to, Disp: 4 * i})
	}
	ADDQ(U8(4*step), to)
	TESTQ(mask, mask)
	JNZ(LabelRef("positions"))
}

func jsonStopsAVX2() {
	function("jsonStopsAVX2", "func(text *byte, length int, stops *uint64) uint64")
	quote := broadcastByte('"')
	backslash := broadcastByte('\\')
	lastControl := broadcastByte(' ' - 1)
	plain := newPlainCheck()
	text, length, stops, offset := param("text"), param("length"), param("stops"), zeroed()

	Label("chunk")
	c := loadChunk(element(text, offset, 1))
	plain.add(c)
	mask := c.mask(func(bytes, result reg.VecVirtual) {
		VPMINUB(bytes, lastControl, result) // equal to the byte only where that is a control
		VPCMPEQB(bytes, result, result)
		for _, pattern := range []reg.VecVirtual{quote, backslash} {
			equal := YMM()
			VPCMPEQB(bytes, pattern, equal)
			VPOR(equal, result, result)
		}
	})
	MOVQ(mask, Mem{Base: stops})
	ADDQ(U8(8), stops)
	ADDQ(U8(chunkBytes), offset)
	CMPQ(offset, length)
	JB(LabelRef("chunk"))
	finish(plain.notPlain())
}
