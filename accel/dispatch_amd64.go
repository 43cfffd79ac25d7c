//go:build !purego

package accel

import "golang.org/x/sys/cpu"

//go:generate go run -C gen . -out ../kernels_amd64.s -stubs ../kernels_amd64.go -pkg accel
//go:generate -command cache go run -C gen . -cache -pkg textcache
//go:generate cache -out ../../internal/textcache/kernels_amd64.s -stubs ../../internal/textcache/kernels_amd64.go

func vectorPaths() (paths []Path) {
	x := cpu.X86
	if x.HasAVX2 && x.HasBMI1 && x.HasBMI2 && x.HasPOPCNT && x.HasPCLMULQDQ {
		paths = append(paths, AVX2)
		if x.HasAVX512F && x.HasAVX512VL && x.HasAVX512DQ {
			paths = append(paths, AVX512)
		}
	}
	return paths
}

// The filters take whole vectors and leave the last few rows to their twins.

func filterVector(keys, misses []uint64, hot, counts *Hot) (done, kept int) {
	done = len(keys) &^ 7
	switch path := Active(); {
	case done == 0 || path == Generic:
		return 0, 0
	case path == AVX512:
		return done, filterAVX512(&keys[0], &misses[0], done, &hot[0], &counts[0])
	}
	return done, filterAVX2(&keys[0], &misses[0], done, &hot[0], &counts[0])
}

func filterWideVector(a, b, c []uint64, hot *[3]Hot, counts *Hot) (done, kept int) {
	done = len(a) &^ 7
	switch path := Active(); {
	case done == 0 || path == Generic:
		return 0, 0
	case path == AVX512:
		return done, filterWideAVX512(&a[0], &b[0], &c[0], done, &hot[0][0], &counts[0])
	}
	return done, filterWideAVX2(&a[0], &b[0], &c[0], done, &hot[0][0], &counts[0])
}

func match(b *Bucket, tag, idMask uint32) uint32 {
	if Active() == Generic {
		return matchGeneric(b, tag, idMask)
	}
	return matchAVX2(&b[0], tag, ^idMask)
}

func assign(buckets []Bucket, hashes []uint64, ids, fresh []uint32, idMask, next uint32) int {
	switch Active() {
	case AVX512:
		return assignAVX512(&buckets[0][0], len(buckets)-1, &hashes[0], len(hashes), &ids[0], &fresh[0], idMask, next)
	case AVX2:
		return assignAVX2(&buckets[0][0], len(buckets)-1, &hashes[0], len(hashes), &ids[0], &fresh[0], idMask, next)
	}
	return assignGeneric(buckets, hashes, ids, fresh, idMask, next)
}
