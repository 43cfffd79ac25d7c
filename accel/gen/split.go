package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// splitLoop writes Split around part, which stores the two halves of one vector and counts the flagged.
func splitLoop(name string, lanes uint8, part func(words, flags, flagged, plain Mem) (count reg.GPVirtual)) {
	function(name, "func(words *uint64, flags *uint8, rows int, flagged, plain *uint64) int")
	words := param("words")
	flags := param("flags")
	rows := param("rows")
	flagged := param("flagged")
	plain := param("plain")
	row, set, unset := zeroed(), zeroed(), zeroed()
	Label("loop")
	count := part(element(words, row, 8), element(flags, row, 1), element(flagged, set, 8), element(plain, unset, 8))
	ADDQ(count, set)
	ADDQ(U8(lanes), row)
	MOVQ(row, unset)
	SUBQ(set, unset)
	CMPQ(row, rows)
	JB(LabelRef("loop"))
	finish(set)
}

func splitAVX2(packTable Mem) {
	splitLoop("splitAVX2", 4, func(words, flags, flagged, plain Mem) reg.GPVirtual {
		all, isPlain, zero, mask, count, table := YMM(), YMM(), YMM(), GP64(), GP64(), GP64()
		LEAQ(packTable, table)
		VMOVDQU(words, all)
		VPMOVZXBQ(flags, isPlain)
		VPXOR(zero, zero, zero)
		VPCMPEQQ(zero, isPlain, isPlain)
		VMOVMSKPD(isPlain, mask.As32())
		for _, to := range []Mem{flagged, plain} { // the table leaves out the lanes of a mask
			order, offset := YMM(), GP64()
			IMUL3L(U32(32), mask.As32(), offset.As32())
			VMOVDQU(element(table, offset, 1), order)
			VPERMD(all, order, order)
			VMOVDQU(order, to)
			if to == flagged {
				XORL(U8(15), mask.As32())
			}
		}
		POPCNTL(mask.As32(), count.As32())
		return count
	})
}

func splitAVX512() {
	splitLoop("splitAVX512", 8, func(words, flags, flagged, plain Mem) reg.GPVirtual {
		all, wide, set, unset, count := ZMM(), ZMM(), K(), K(), GP64()
		VMOVDQU64(words, all)
		VPMOVZXBQ(flags, wide)
		VPTESTMQ(wide, wide, set)
		KNOTB(set, unset)
		VPCOMPRESSQ(all, set, wide)
		VPCOMPRESSQ(all, unset, all)
		VMOVDQU64(wide, flagged)
		VMOVDQU64(all, plain)
		KMOVB(set, count.As32())
		POPCNTL(count.As32(), count.As32())
		return count
	})
}
