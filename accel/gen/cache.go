package main

import (
	"fmt"
	"math/bits"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const cacheSlotBits = 11

// matchCacheAVX2 is TextCache.Match for one width.
func matchCacheAVX2(width int) {
	function(fmt.Sprintf("matchCache%dAVX2", width),
		"func(spans *uint64, rows int, data *byte, lastOffset int, zeros *byte, seeds *uint32, "+
			"texts *byte, entries *uint64, ids *uint32, missed *uint8)")
	seeds, firstSeed := make([]reg.VecVirtual, width/32), param("seeds")
	for i := range seeds {
		seeds[i] = YMM()
		VMOVDQU(Mem{Base: firstSeed, Disp: 32 * i}, seeds[i])
	}
	spans := param("spans")
	data := param("data")
	zeros := param("zeros")
	texts := param("texts")
	entries := param("entries")
	ids, missed, row := param("ids"), param("missed"), zeroed()
	rows, lastOffset := AllocLocal(8), AllocLocal(8)
	MOVQ(param("rows"), rows)
	MOVQ(param("lastOffset"), lastOffset)

	Label("row")
	offset, length := GP64(), GP64()
	MOVQ(element(spans, row, 8), offset)
	MOVL(offset.As32(), length.As32())
	SHRQ(U8(32), offset)
	CMPQ(offset, lastOffset)
	JA(LabelRef("tooNearTheEnd"))
	PREFETCHT0(element(data, offset, 1).Offset(16 * width))
	if width > 64 {
		PREFETCHT0(element(data, offset, 1).Offset(16*width + 64))
	}

	// A longer text is cut to the width here, and then differs from every entry in its length.
	mask := GP64()
	MOVL(U32(width), mask.As32())
	CMPL(length.As32(), mask.As32())
	CMOVLCS(length.As32(), mask.As32())
	NEGQ(mask)
	text, sum := make([]reg.VecVirtual, len(seeds)), YMM()
	for i := range text {
		text[i] = YMM()
		VMOVDQU(element(zeros, mask, 1).Offset(32*i), text[i])
		VPAND(element(data, offset, 1).Offset(32*i), text[i], text[i])
		if i == 0 {
			VPMULLD(seeds[i], text[i], sum)
			continue
		}
		product := YMM()
		VPMULLD(seeds[i], text[i], product)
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
	XORL(element(entries, slot, 8), length.As32())
	MOVL(element(entries, slot, 8).Offset(4), id)
	SHLQ(U8(bits.TrailingZeros(uint(width))), slot)
	for i := range text {
		VPCMPEQB(element(texts, slot, 1).Offset(32*i), text[i], text[i])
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
	SETNE(element(missed, row, 1))
	MOVL(U32(0), differing)
	CMOVLNE(differing, id)
	MOVL(id, element(ids, row, 4))
	Label("next")
	INCQ(row)
	CMPQ(row, rows)
	JB(LabelRef("row"))
	VZEROUPPER()
	RET()

	Label("tooNearTheEnd")
	MOVB(U8(1), element(missed, row, 1))
	MOVL(U32(0), element(ids, row, 4))
	JMP(LabelRef("next"))
}
