//go:build !purego

package accel

// Go requires NEON of every arm64 CPU, so there is nothing to detect.
func vectorPaths() []Path { return []Path{NEON} }

// The filters compare one row with all the hot keys, so they leave no rows over.

func filterVector(keys, misses []uint64, hot, counts *Hot) (done, kept int) {
	if len(keys) == 0 || Active() == Generic {
		return 0, 0
	}
	return len(keys), filterNEON(&keys[0], &misses[0], len(keys), hot, counts)
}

func filterWideVector(a, b, c []uint64, hot *[3]Hot, counts *Hot) (done, kept int) {
	if len(a) == 0 || Active() == Generic {
		return 0, 0
	}
	return len(a), filterWideNEON(&a[0], &b[0], &c[0], len(a), hot, counts)
}

func match(b *Bucket, tag, idMask uint32) uint32 {
	if Active() == Generic {
		return matchGeneric(b, tag, idMask)
	}
	return matchNEON(b, tag, idMask)
}

func assign(buckets []Bucket, hashes []uint64, ids, fresh []uint32, idMask, next uint32) int {
	if Active() == Generic {
		return assignGeneric(buckets, hashes, ids, fresh, idMask, next)
	}
	return assignNEON(&buckets[0], len(buckets)-1, &hashes[0], len(hashes), &ids[0], &fresh[0], idMask, next)
}
