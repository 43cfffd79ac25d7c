package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const hotKeys = 8

// A filterShape names the columns that a filter reads and those that it writes its misses to.
type filterShape struct {
	name, columns string
	in, out       []string
}

var filterShapes = []filterShape{
	{"filter", "keys, misses", []string{"keys"}, []string{"misses"}},
	{"filterWide", "a, b, c", []string{"a", "b", "c"}, []string{"a", "b", "c"}},
}

func (s filterShape) begin(suffix string) (in, out []reg.Register) {
	function(s.name+suffix, "func("+s.columns+" *uint64, rows int, hot, counts *uint64) int")
	for i := range s.in {
		in, out = append(in, param(s.in[i])), append(out, param(s.out[i]))
	}
	return in, out
}

// prefetch is for integers, which the filter reads from the caller's own memory.
func (s filterShape) prefetch(in []reg.Register, row reg.Register) {
	if len(in) == 1 {
		PREFETCHT0(element(in[0], row, 8).Offset(prefetchBytes))
	}
}

// packTable holds, for each set of hits among four words, the VPERMD indices
// that move the misses to the front.
func packTable() Mem {
	table := GLOBL("packMisses", RODATA|NOPTR)
	for hits := range 16 {
		var lanes [4]uint64
		n := 0
		for lane := range uint64(4) {
			if hits>>lane&1 == 0 {
				lanes[n] = 2*lane | (2*lane+1)<<32
				n++
			}
		}
		for i, pair := range lanes {
			DATA(32*hits+8*i, U64(pair))
		}
	}
	return table
}

func addLanes(sums reg.VecVirtual, to Mem) {
	half, total := XMM(), GP64()
	VEXTRACTI128(U8(1), sums.AsY(), half)
	VPADDQ(half, sums.AsX(), half)
	VPSHUFD(U8(0xee), half, sums.AsX())
	VPADDQ(half, sums.AsX(), half)
	VMOVQ(half, total)
	ADDQ(total, to)
}

func filterAVX2(shape filterShape, packTable Mem) {
	in, out := shape.begin("AVX2")
	Attributes(0) // the broadcast keys do not fit a frame that may not split
	rows, hot := param("rows"), param("hot")
	spread := AllocLocal(32 * hotKeys * len(in))
	for i := range hotKeys * len(in) {
		v := YMM()
		VPBROADCASTQ(Mem{Base: hot, Disp: 8 * i}, v)
		VMOVDQU(v, spread.Offset(32*i))
	}
	var sums [hotKeys]reg.VecVirtual
	for i := range sums {
		sums[i] = YMM()
		VPXOR(sums[i], sums[i], sums[i])
	}
	table := GP64()
	LEAQ(packTable, table)
	row, kept := zeroed(), zeroed()

	Label("loop")
	shape.prefetch(in, row)
	words := make([]reg.VecVirtual, len(in))
	for w := range words {
		words[w] = YMM()
		VMOVDQU(element(in[w], row, 8), words[w])
	}
	hits := YMM()
	VPXOR(hits, hits, hits)
	for i := range hotKeys {
		equal := YMM()
		VPCMPEQQ(spread.Offset(32*i), words[0], equal)
		for w := 1; w < len(words); w++ {
			also := YMM()
			VPCMPEQQ(spread.Offset(32*(w*hotKeys+i)), words[w], also)
			VPAND(also, equal, equal)
		}
		VPSUBQ(equal, sums[i], sums[i])
		VPOR(equal, hits, hits)
	}
	mask, caught, order := GP64(), GP64(), YMM()
	VMOVMSKPD(hits, mask.As32())
	POPCNTL(mask.As32(), caught.As32())
	SHLL(U8(5), mask.As32())
	VMOVDQU(element(table, mask, 1), order)
	for w := range words {
		VPERMD(words[w], order, words[w])
		VMOVDQU(words[w], element(out[w], kept, 8))
	}
	ADDQ(U8(4), kept)
	SUBQ(caught, kept)
	ADDQ(U8(4), row)
	CMPQ(row, rows)
	JB(LabelRef("loop"))

	counts := param("counts")
	for i := range sums {
		addLanes(sums[i], Mem{Base: counts, Disp: 8 * i})
	}
	finish(kept)
}

func filterAVX512(shape filterShape) {
	in, out := shape.begin("AVX512")
	rows, hot := param("rows"), param("hot")
	var sums [hotKeys]reg.VecVirtual
	for i := range sums {
		sums[i] = ZMM()
		VPXORQ(sums[i], sums[i], sums[i])
	}
	minusOne := ZMM()
	VPTERNLOGQ(U8(0xff), sums[0], sums[0], minusOne)
	// The keys that fit stay in registers, since a load waits until it is known where the last misses went.
	spread := make([]reg.VecVirtual, hotKeys*min(len(in), 2))
	for i := range spread {
		spread[i] = ZMM()
		VPBROADCASTQ(Mem{Base: hot, Disp: 8 * i}, spread[i])
	}
	row, kept := zeroed(), zeroed()

	Label("loop")
	shape.prefetch(in, row)
	words := make([]reg.VecVirtual, len(in))
	for w := range words {
		words[w] = ZMM()
		VMOVDQU64(element(in[w], row, 8), words[w])
	}
	hits := K()
	for i := range hotKeys {
		equal := K()
		if len(words) == 1 {
			VPCMPEQQ(spread[i], words[0], equal)
		} else {
			const orDifference = 0xf6 // a | (b ^ c)
			differs := ZMM()
			VPXORQ(spread[i], words[0], differs)
			VPTERNLOGQ(U8(orDifference), spread[hotKeys+i], words[1], differs)
			VPTERNLOGQ_BCST(U8(orDifference), Mem{Base: hot, Disp: 8 * (2*hotKeys + i)}, words[2], differs)
			VPTESTNMQ(differs, differs, equal)
		}
		VPSUBQ(minusOne, sums[i], equal, sums[i])
		if i == 0 {
			KMOVB(equal, hits)
		} else {
			KORB(equal, hits, hits)
		}
	}
	KNOTB(hits, hits)
	for w := range words {
		// Compressing straight to memory is many times slower on AMD.
		VPCOMPRESSQ(words[w], hits, words[w])
		VMOVDQU64(words[w], element(out[w], kept, 8))
	}
	missed := GP64()
	KMOVB(hits, missed.As32())
	POPCNTL(missed.As32(), missed.As32())
	ADDQ(missed, kept)
	ADDQ(U8(8), row)
	CMPQ(row, rows)
	JB(LabelRef("loop"))

	counts := param("counts")
	for i := range sums {
		half := YMM()
		VEXTRACTI64X4(U8(1), sums[i], half)
		VPADDQ(sums[i].AsY(), half, half)
		addLanes(half, Mem{Base: counts, Disp: 8 * i})
	}
	finish(kept)
}
