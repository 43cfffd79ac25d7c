package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The kernels that first read a column fetch this far ahead, which is into the next batch.
const prefetchBytes = 4096

func broadcast64(r reg.Register) reg.VecVirtual {
	v := YMM()
	VMOVQ(r, v.AsX())
	VPBROADCASTQ(v.AsX(), v)
	return v
}

func constant64(n uint64) reg.VecVirtual {
	r := GP64()
	MOVQ(U64(n), r)
	return broadcast64(r)
}

// A packSource finds four texts from a row on, or jumps to "done" if 16 bytes cannot be read from each.
type packSource func(row reg.GPVirtual) (lengths reg.VecVirtual, address func(i int) Mem)

// packLoop reads 16 bytes of each text whatever its length, and masks them.
func packLoop(name, moreParams string, prepare func(in reg.Register) packSource) {
	function(name, "func(lo, hi, meta, in *uint64, rows int, tag uint64"+moreParams+") (done int, longest uint64)")
	lo, hi, meta, rows := param("lo"), param("hi"), param("meta"), param("rows")
	tags, ones, sixteens, eights := broadcast64(param("tag")), constant64(1<<64-1), constant64(16), constant64(8)
	source := prepare(param("in"))
	longest, row := YMM(), zeroed()
	VPXOR(longest, longest, longest)

	Label("loop")
	lengths, address := source(row)
	even, odd, word, keep := YMM(), YMM(), YMM(), YMM()
	first := address(0)
	PREFETCHT0(first.Offset(prefetchBytes))
	VMOVDQU(first, even.AsX())
	VMOVDQU(address(1), odd.AsX())
	VINSERTI128(U8(1), address(2), even, even)
	VINSERTI128(U8(1), address(3), odd, odd)
	VPMAXUD(lengths, longest, longest)
	VPSLLQ(U8(3), lengths, word)
	VPOR(tags, word, word)
	VMOVDQU(word, element(meta, row, 8))
	VPMINUD(sixteens, lengths, lengths)
	for half, to := range []reg.Register{lo, hi} {
		if half == 0 {
			VPUNPCKLQDQ(odd, even, word)
		} else {
			VPUNPCKHQDQ(odd, even, word)
			VPSUBUSB(eights, lengths, lengths)
		}
		VPSLLQ(U8(3), lengths, keep)
		VPSLLVQ(keep, ones, keep) // 64 bits or more leave nothing
		VPANDN(word, keep, word)
		VMOVDQU(word, element(to, row, 8))
	}
	ADDQ(U8(4), row)
	CMPQ(row, rows)
	JB(LabelRef("loop"))

	Label("done")
	half, most := XMM(), GP64()
	VEXTRACTI128(U8(1), longest, half)
	VPMAXUD(half, longest.AsX(), longest.AsX())
	VPSHUFD(U8(0xee), longest.AsX(), half)
	VPMAXUD(half, longest.AsX(), half)
	VMOVQ(half, most)
	Store(most, ReturnIndex(1))
	finish(row)
}

func packSpansAVX2() {
	packLoop("packSpansAVX2", ", data *byte, lastOffset int", func(spans reg.Register) packSource {
		data, lastOffsets, lowHalves := param("data"), broadcast64(param("lastOffset")), constant64(1<<32-1)
		return func(row reg.GPVirtual) (reg.VecVirtual, func(int) Mem) {
			lengths, past := YMM(), YMM()
			PREFETCHT0(element(spans, row, 8).Offset(prefetchBytes))
			VMOVDQU(element(spans, row, 8), lengths)
			VPSRLQ(U8(32), lengths, past)
			VPCMPGTQ(lastOffsets, past, past)
			VPTEST(past, past)
			JNZ(LabelRef("done"))
			VPAND(lowHalves, lengths, lengths)
			return lengths, func(i int) Mem {
				offset := GP64()
				MOVL(element(spans, row, 8).Offset(8*i+4), offset.As32())
				return element(data, offset, 1)
			}
		}
	})
}

func packStringsAVX2() {
	packLoop("packStringsAVX2", "", func(headers reg.Register) packSource {
		inPage, lastInPage, zero := constant64(4095), constant64(4096-16), constant64(0)
		return func(row reg.GPVirtual) (reg.VecVirtual, func(int) Mem) {
			at, lengths, pointers, empty := GP64(), YMM(), YMM(), YMM()
			LEAQ(element(row, row, 1), at)
			four := element(headers, at, 8)
			PREFETCHT0(four.Offset(prefetchBytes))
			VMOVDQU(four, lengths)
			VPUNPCKLQDQ(four.Offset(32), lengths, pointers)
			VPUNPCKHQDQ(four.Offset(32), lengths, lengths)
			VPAND(inPage, pointers, pointers)
			VPCMPGTQ(lastInPage, pointers, pointers)
			VPCMPEQQ(zero, lengths, empty)
			VPOR(empty, pointers, pointers)
			VPTEST(pointers, pointers)
			JNZ(LabelRef("done"))
			VPERMQ(U8(0xd8), lengths, lengths)
			return lengths, func(i int) Mem {
				pointer := GP64()
				MOVQ(four.Offset(16*i), pointer)
				return Mem{Base: pointer}
			}
		}
	})
}
