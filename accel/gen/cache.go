package main

import (
	"fmt"
	"math/bits"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	cacheSlotBits = 11
	pageBytes     = 4096
	countingLag   = 16
	matchParams   = "rows int, zeros *byte, seeds *uint32, texts *byte, entries *uint64, " +
		"ids *uint32, missed *uint8, counts *uint64"
)

// The kernels prefetch into the second-level cache, which can have more reads under way than the first.

// A matcher holds the matchParams of a kernel that looks texts up in a cache of one width.
type matcher struct {
	width                              int
	seeds                              []reg.VecVirtual
	zeros, texts, entries, ids, missed reg.Register
	row                                reg.Register
	rows                               Mem
}

func newMatcher(width int) matcher {
	m := matcher{width: width, seeds: make([]reg.VecVirtual, width/32), rows: AllocLocal(8)}
	firstSeed := param("seeds")
	for i := range m.seeds {
		m.seeds[i] = YMM()
		VMOVDQU(Mem{Base: firstSeed, Disp: 32 * i}, m.seeds[i])
	}
	MOVQ(param("rows"), m.rows)
	m.zeros, m.texts, m.entries = param("zeros"), param("texts"), param("entries")
	m.ids, m.missed, m.row = param("ids"), param("missed"), zeroed()
	return m
}

// match looks up the row's text. It reads the whole width from start, and overwrites length.
func (m matcher) match(start Mem, length reg.GPVirtual) {
	// A longer text is cut to the width here, and then differs from every entry in its length.
	mask := GP64()
	MOVL(U32(m.width), mask.As32())
	CMPL(length.As32(), mask.As32())
	CMOVLCS(length.As32(), mask.As32())
	NEGQ(mask)
	text, sum := make([]reg.VecVirtual, len(m.seeds)), YMM()
	for i := range text {
		text[i] = YMM()
		VMOVDQU(element(m.zeros, mask, 1).Offset(32*i), text[i])
		VPAND(start.Offset(32*i), text[i], text[i])
		if i == 0 {
			VPMULLD(m.seeds[i], text[i], sum)
			continue
		}
		product := YMM()
		VPMULLD(m.seeds[i], text[i], product)
		VPADDD(product, sum, sum)
	}
	half, slot := XMM(), GP64()
	VEXTRACTI128(U8(1), sum, half)
	VPADDD(half, sum.AsX(), sum.AsX())
	for _, shuffle := range []uint8{0b01001110, 0b10110001} {
		VPSHUFD(U8(shuffle), sum.AsX(), half)
		VPADDD(half, sum.AsX(), sum.AsX())
	}
	VMOVD(sum.AsX(), slot.As32())
	SHRL(U8(32-cacheSlotBits), slot.As32())

	id := GP32()
	XORL(element(m.entries, slot, 8), length.As32())
	MOVL(element(m.entries, slot, 8).Offset(4), id)
	SHLQ(U8(bits.TrailingZeros(uint(m.width))), slot)
	for i := range text {
		VPCMPEQB(element(m.texts, slot, 1).Offset(32*i), text[i], text[i])
		if i > 0 {
			VPAND(text[i], text[0], text[0])
		}
	}
	differing := GP32()
	VPMOVMSKB(text[0], differing)
	NOTL(differing)
	ORL(length.As32(), differing)

	// Each row has its own place in the outputs. Where a store's address waits for the comparison,
	// some CPUs hold up the next row's loads for it.
	SETNE(element(m.missed, m.row, 1))
	MOVL(U32(0), differing)
	CMOVLNE(differing, id)
	MOVL(id, element(m.ids, m.row, 4))
}

// nextRow jumps to the label "row", or returns after the last. The last countingLag rows stay uncounted.
func (m matcher) nextRow() {
	// Counting here overlaps with the wait for memory. It takes an earlier row, whose id is already known.
	counts, id := param("counts"), GP64()
	TESTQ(counts, counts)
	JZ(LabelRef("counted"))
	CMPQ(m.row, U8(countingLag))
	JB(LabelRef("counted"))
	MOVL(element(m.ids, m.row, 4).Offset(-4*countingLag), id.As32())
	INCQ(element(counts, id, 8))
	Label("counted")
	INCQ(m.row)
	CMPQ(m.row, m.rows)
	JB(LabelRef("row"))
	VZEROUPPER()
	RET()
}

// matchSpansAVX2 is Cache.MatchSpans for one width.
func matchSpansAVX2(width int) {
	function(fmt.Sprintf("matchSpans%dAVX2", width), "func(spans *uint64, data *byte, lastOffset int, "+matchParams+")")
	m := newMatcher(width)
	spans, data, lastOffset := param("spans"), param("data"), AllocLocal(8)
	MOVQ(param("lastOffset"), lastOffset)

	Label("row")
	offset, length := GP64(), GP64()
	MOVQ(element(spans, m.row, 8), offset)
	MOVL(offset.As32(), length.As32())
	SHRQ(U8(32), offset)
	CMPQ(offset, lastOffset)
	JA(LabelRef("tooNearTheEnd"))
	PREFETCHT1(element(data, offset, 1).Offset(32 * width))
	if width > 64 {
		PREFETCHT1(element(data, offset, 1).Offset(32*width + 64))
	}
	m.match(element(data, offset, 1), length)
	Label("next")
	m.nextRow()

	Label("tooNearTheEnd")
	MOVB(U8(1), element(m.missed, m.row, 1))
	MOVL(U32(0), element(m.ids, m.row, 4))
	JMP(LabelRef("next"))
}

// matchStringsAVX2 is Cache.MatchStrings for one width. It reads beyond a string, but only in the string's own pages.
func matchStringsAVX2(width int) {
	function(fmt.Sprintf("matchStrings%dAVX2", width), "func(headers, ahead *uint64, "+matchParams+")")
	m := newMatcher(width)
	header, ahead, copied := param("headers"), param("ahead"), AllocLocal(2*width)

	Label("row")
	prefetchString(ahead, width)
	ADDQ(U8(16), ahead)
	start, length := GP64(), GP64()
	MOVQ(Mem{Base: header}, start)
	MOVQ(Mem{Base: header, Disp: 8}, length)
	ADDQ(U8(16), header)
	TESTQ(length, length)
	CMOVQEQ(m.zeros, start) // an empty string may point anywhere

	// The page after the string's last may not be mapped.
	end, beyond := GP64(), GP64()
	LEAQ(element(start, length, 1).Offset(-1), end)
	ORQ(U32(pageBytes-1), end)
	LEAQ(Mem{Base: start, Disp: width - 1}, beyond)
	CMPQ(beyond, end)
	JA(LabelRef("nearPageEnd"))
	Label("match")
	m.match(Mem{Base: start}, length)
	m.nextRow()

	// The page's last bytes hold the whole string. A copy of them has room after it.
	Label("nearPageEnd")
	SUBQ(U8(width-1), end)
	TESTQ(length, length)
	CMOVQEQ(start, end) // zeros can be read to the full width, wherever its page ends
	for at := 0; at < width; at += 32 {
		bytes := YMM()
		VMOVDQU(Mem{Base: end, Disp: at}, bytes)
		VMOVDQU(bytes, copied.Offset(at))
	}
	SUBQ(end, start)
	LEAQ(copied, end)
	ADDQ(end, start)
	JMP(LabelRef("match"))
}

// prefetchString fetches each cache line of a string of up to width bytes.
func prefetchString(header reg.Register, width int) {
	start, length := GP64(), GP64()
	MOVQ(Mem{Base: header}, start)
	MOVQ(Mem{Base: header, Disp: 8}, length)
	PREFETCHT1(Mem{Base: start})
	if width > 64 {
		PREFETCHT1(Mem{Base: start, Disp: 64})
	}
	PREFETCHT1(element(start, length, 1).Offset(-1))
	PREFETCHT1(Mem{Base: header, Disp: 2048})
}
