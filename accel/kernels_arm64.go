//go:build !purego

package accel

// The kernels that take a number of rows need at least one.

//go:noescape
func filterNEON(keys, misses *uint64, rows int, hot, counts *Hot) int

//go:noescape
func filterWideNEON(a, b, c *uint64, rows int, hot *[3]Hot, counts *Hot) int

//go:noescape
func matchNEON(bucket *Bucket, tag, idMask uint32) uint32

//go:noescape
func assignNEON(buckets *Bucket, bucketMask int, hashes *uint64, rows int, ids, fresh *uint32, idMask, next uint32) int
