// Package quickselect finds a value by its rank, without sorting. Values must be under 2^63.
package quickselect

import "math/rand/v2"

// Largest returns the value at the given rank, from 0, in falling order. It
// reorders values. The pivots are random, so no input makes it quadratic.
func Largest(values []uint64, rank int) uint64 {
	for {
		pivot := values[rand.IntN(len(values))]
		over := PartitionOver(values, pivot)
		if rank < over {
			values = values[:over]
			continue
		}
		if pivot == 0 {
			return 0
		}
		reaching := over + PartitionOver(values[over:], pivot-1)
		if rank < reaching {
			return pivot
		}
		values, rank = values[reaching:], rank-reaching
	}
}

// PartitionOver moves the values over pivot to the front, and counts them.
func PartitionOver(values []uint64, pivot uint64) (n int) {
	for i, v := range values {
		values[i], values[n] = values[n], v
		n += int((pivot - v) >> 63)
	}
	return n
}
