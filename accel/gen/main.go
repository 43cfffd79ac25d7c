// Command gen writes the amd64 kernels of the packages accel and textcache. It is a module of its
// own so that users do not depend on avo.
package main

import (
	"flag"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func main() {
	isForCache := flag.Bool("cache", false, "write the kernels of textcache, not those of accel")
	flag.Parse()
	build.ConstraintExpr("!purego")
	if *isForCache {
		cacheKernels()
	} else {
		accelKernels()
	}
	build.Generate()
}

func cacheKernels() {
	for _, width := range []int{32, 64, 128} {
		matchSpansAVX2(width)
		matchStringsAVX2(width)
	}
}

func accelKernels() {
	packTable := packTable()
	for _, shape := range filterShapes {
		filterAVX2(shape, packTable)
		filterAVX512(shape)
	}
	splitAVX2(packTable)
	splitAVX512()
	packSpansAVX2()
	packStringsAVX2()
	matchAVX2()
	assignAVX2()
	assignAVX512()
	csvBoundariesAVX2()
	jsonStopsAVX2()
	packLongBMI("packLongBMI", windowBytes, hashOneWindow)
	packLongBMI("packMixedBMI", 2*windowBytes, hashOneOrTwoWindows)
	compareLongAVX2("compareLongAVX2", false)
	compareLongAVX2("compareMixedAVX2", true)
}

func function(name, signature string) {
	build.TEXT(name, build.NOSPLIT, signature)
	build.Pragma("noescape")
}

func param(name string) reg.Register { return build.Load(build.Param(name), build.GP64()) }

func zeroed() reg.GPVirtual {
	r := build.GP64()
	build.XORL(r.As32(), r.As32())
	return r
}

func element(base, index reg.Register, size uint8) operand.Mem {
	return operand.Mem{Base: base, Index: index, Scale: size}
}

func finish(result reg.Register) {
	build.Store(result, build.ReturnIndex(0))
	build.VZEROUPPER()
	build.RET()
}
