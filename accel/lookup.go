package accel

// BucketSlots is the number of slots that one vector instruction compares.
const BucketSlots = 8

// A Bucket is a group of slots. An empty slot is 0. A used one has its top bit
// set, an id in the bits of an id mask, and a tag from the key's hash between.
type Bucket [BucketSlots]uint32

// Tag returns a slot's bits above idMask for a hash. The hash's low half is
// left to choose the bucket.
func Tag(hash uint64, idMask uint32) uint32 {
	return (uint32(hash>>32) | 1<<31) &^ idMask
}

// Match returns a bit for each slot that carries tag, and a bit for each slot
// in use.
func (b *Bucket) Match(tag, idMask uint32) (matches, used uint32) {
	both := match(b, tag, idMask)
	return both & 0xff, both >> 8
}

func matchGeneric(b *Bucket, tag, idMask uint32) (both uint32) {
	for i, slot := range b {
		// The borrow of a 64-bit subtraction stands in for a branch.
		equal := uint32((uint64(slot&^idMask^tag) - 1) >> 63)
		both |= (equal | slot>>31<<8) << i
	}
	return both
}

// Assign gives each hash the id of the first slot with its tag in its bucket.
// Where there is none it fills the bucket's first empty slot with a new id,
// counting up from next, and appends the hash's position to fresh. A full
// bucket gives id 0. It returns the number of new ids.
//
// A tag is not a key, so the caller checks each id. Slots must have been filled
// from the front, len(buckets) must be a power of two, idMask must cover every
// id, and ids and fresh must be as long as hashes.
func Assign(buckets []Bucket, hashes []uint64, ids, fresh []uint32, idMask, next uint32) int {
	if len(hashes) == 0 {
		return 0
	}
	_ = buckets[0]
	return assign(buckets, hashes, ids[:len(hashes)], fresh[:len(hashes)], idMask, next)
}

func assignGeneric(buckets []Bucket, hashes []uint64, ids, fresh []uint32, idMask, next uint32) (added int) {
	for row, hash := range hashes {
		bucket := &buckets[hash&uint64(len(buckets)-1)]
		tag := Tag(hash, idMask)
		ids[row] = 0
		for i, slot := range bucket {
			if slot == 0 {
				slot = tag | (next + uint32(added))
				bucket[i] = slot
				fresh[added] = uint32(row)
				added++
			}
			if slot&^idMask == tag {
				ids[row] = slot & idMask
				break
			}
		}
	}
	return added
}
