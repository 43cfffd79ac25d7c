package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func broadcast32(r reg.Register) reg.VecVirtual {
	v := YMM()
	VMOVD(r, v.AsX())
	VPBROADCASTD(v.AsX(), v)
	return v
}

func matchAVX2() {
	function("matchAVX2", "func(bucket *uint32, tag, tagMask uint32) uint32")
	slots, matches, used := YMM(), GP32(), GP32()
	VMOVDQU(Mem{Base: param("bucket")}, slots)
	VMOVMSKPS(slots, used)
	VPAND(broadcast32(Load(Param("tagMask"), GP32())), slots, slots)
	VPCMPEQD(broadcast32(Load(Param("tag"), GP32())), slots, slots)
	VMOVMSKPS(slots, matches)
	SHLL(U8(8), used)
	ORL(used, matches)
	finish(matches)
}

// assignLoop writes Assign around fill, which puts slot into the given lane of
// slots. A hit and a new key run the same instructions, since which of the two
// comes next cannot be predicted. The whole bucket is stored back, so that the
// next load of it is forwarded from one store.
func assignLoop(name string, fill func(slots reg.VecVirtual, lane, slot reg.GPVirtual)) {
	function(name,
		"func(buckets *uint32, bucketMask int, hashes *uint64, rows int, ids, fresh *uint32, idMask, next uint32) int")
	buckets, hashes, ids, fresh := param("buckets"), param("hashes"), param("ids"), param("fresh")
	address := func(name string) Mem {
		basic, err := Param(name).Resolve()
		if err != nil {
			panic(err)
		}
		return basic.Addr
	}
	tagMask, next := GP32(), GP64()
	Load(Param("idMask"), tagMask)
	NOTL(tagMask)
	tagMasks := broadcast32(tagMask)
	Load(Param("next"), next.As32())
	offset := GP64()
	LEAQ(Mem{Base: next, Index: next, Scale: 1}, offset)
	ADDQ(offset, offset)
	SUBQ(offset, fresh) // so that next indexes it
	topBit := GP32()
	MOVL(U32(1<<31), topBit)
	topBits := broadcast32(topBit)
	row := zeroed()

	Label("warm") // many misses of the cache overlap here, and few in the loop below
	ahead := GP64()
	MOVL(element(hashes, row, 8), ahead.As32())
	ANDQ(address("bucketMask"), ahead)
	SHLQ(U8(5), ahead)
	PREFETCHT0(element(buckets, ahead, 1))
	INCQ(row)
	CMPQ(row, address("rows"))
	JB(LabelRef("warm"))
	XORL(row.As32(), row.As32())

	Label("loop")
	bucket, slots, tags, equal := GP64(), YMM(), YMM(), YMM()
	MOVL(element(hashes, row, 8), bucket.As32())
	ANDQ(address("bucketMask"), bucket)
	SHLQ(U8(5), bucket)
	ADDQ(buckets, bucket)
	VMOVDQU(Mem{Base: bucket}, slots)
	VPBROADCASTD(element(hashes, row, 8).Offset(4), tags)
	VPOR(topBits, tags, tags)
	VPXOR(slots, tags, equal)
	VPAND(tagMasks, equal, equal)
	zero := YMM()
	VPXOR(zero, zero, zero)
	VPCMPEQD(zero, equal, equal)
	VPANDN(slots, equal, equal) // the top bit stays where a slot holds another tag
	lane, slot, found := GP64(), GP64(), GP32()
	VMOVMSKPS(equal, lane.As32())
	NOTL(lane.As32())
	TZCNTL(lane.As32(), lane.As32())
	CMPL(lane.As32(), U8(8))
	JAE(LabelRef("full"))

	MOVL(element(hashes, row, 8).Offset(4), slot.As32())
	ORL(U32(1<<31), slot.As32())
	ANDL(tagMask, slot.As32())
	ORL(next.As32(), slot.As32())
	MOVL(element(bucket, lane, 4), found)
	CMPL(found, U8(1))
	CMOVLCC(found, slot.As32())
	ADCL(U8(0), next.As32())
	fill(slots, lane, slot)
	VMOVDQU(slots, Mem{Base: bucket})
	ANDNL(slot.As32(), tagMask, slot.As32())
	MOVL(slot.As32(), element(ids, row, 4))

	Label("step")
	INCQ(row)
	CMPQ(row, address("rows"))
	JB(LabelRef("loop"))

	// fresh is filled afterwards: a store whose address waits on a bucket would
	// hold up the load of the next one.
	Load(Param("next"), next.As32())
	XORL(row.As32(), row.As32())
	Label("list")
	MOVL(row.As32(), element(fresh, next, 4))
	CMPL(element(ids, row, 4), next.As32())
	SBBL(I8(-1), next.As32())
	INCQ(row)
	CMPQ(row, address("rows"))
	JB(LabelRef("list"))
	SUBL(address("next"), next.As32())
	finish(next)

	Label("full")
	MOVL(U32(0), element(ids, row, 4))
	JMP(LabelRef("step"))
}

func assignAVX2() {
	lanes := GLOBL("laneNumbers", RODATA|NOPTR)
	for i := range 8 {
		DATA(4*i, U32(i))
	}
	assignLoop("assignAVX2", func(slots reg.VecVirtual, lane, slot reg.GPVirtual) {
		chosen := broadcast32(lane.As32())
		VPCMPEQD(lanes, chosen, chosen)
		VPAND(broadcast32(slot.As32()), chosen, chosen)
		VPOR(chosen, slots, slots)
	})
}

func assignAVX512() {
	assignLoop("assignAVX512", func(slots reg.VecVirtual, lane, slot reg.GPVirtual) {
		bit, chosen := GP32(), K()
		MOVL(U32(1), bit)
		SHLXL(lane.As32(), bit, bit)
		KMOVB(bit, chosen)
		VPBROADCASTD(slot.As32(), chosen, slots)
	})
}
