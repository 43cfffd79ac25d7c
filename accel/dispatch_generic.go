//go:build purego || !(amd64 || arm64)

package accel

func vectorPaths() []Path { return nil }

func filterVector(_, _ []uint64, _, _ *Hot) (done, kept int) { return 0, 0 }

func filterWideVector(_, _, _ []uint64, _ *[3]Hot, _ *Hot) (done, kept int) { return 0, 0 }

func match(b *Bucket, tag, idMask uint32) uint32 { return matchGeneric(b, tag, idMask) }

func assign(buckets []Bucket, hashes []uint64, ids, fresh []uint32, idMask, next uint32) int {
	return assignGeneric(buckets, hashes, ids, fresh, idMask, next)
}
