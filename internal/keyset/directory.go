package keyset

import (
	"math/bits"

	"github.com/freqsql/freqsql/accel"
)

// A Directory numbers items as a [Set] does, but one item can take over the id
// of another in constant time. It keeps the strings of long items without
// copying them. The zero Directory is empty.
type Directory struct {
	entries []listing // by id − 1
	buckets []accel.Bucket
	passed  []uint32 // by bucket: the items that found it full and went on
	idMask  uint32
}

type listing struct {
	Value
	home, bucket, slot uint32
}

// Find returns the id of v, or 0 and the hash to add it with.
func (d *Directory) Find(v *Value) (id ID, hash uint64) {
	hash = v.hash()
	tag, at := accel.Tag(hash, d.idMask), uint32(hash)
	for range d.buckets {
		at &= uint32(len(d.buckets) - 1)
		bucket := &d.buckets[at]
		for matches, _ := bucket.Match(tag, d.idMask); matches != 0; matches &= matches - 1 {
			id := bucket[bits.TrailingZeros32(matches)] & d.idMask
			if e := &d.entries[id-1]; e.differs(v.Key) == 0 && (!v.isLong() || e.Long == v.Long) {
				return id, hash
			}
		}
		if d.passed[at] == 0 {
			break
		}
		at++
	}
	return 0, hash
}

// Push gives the next id to an item known to be new.
func (d *Directory) Push(v *Value, hash uint64) ID {
	d.entries = append(d.entries, listing{Value: *v})
	last := ID(len(d.entries))
	if len(d.entries) > len(d.buckets)*keysPerBucket {
		count := max(2*len(d.buckets), 4)
		d.buckets = make([]accel.Bucket, count)
		d.passed = make([]uint32, count)
		d.idMask = uint32(count*4 - 1)
		for id := ID(1); id < last; id++ {
			d.place(id, d.entries[id-1].hash())
		}
	}
	d.place(last, hash)
	return last
}

// Replace gives id to an item known to be new, and forgets the item that had it.
func (d *Directory) Replace(id ID, v *Value, hash uint64) {
	e := &d.entries[id-1]
	d.buckets[e.bucket][e.slot] = 0
	for at := e.home; at != e.bucket; at = (at + 1) & uint32(len(d.buckets)-1) {
		d.passed[at]--
	}
	e.Value = *v
	d.place(id, hash)
}

func (d *Directory) place(id ID, hash uint64) {
	e, mask := &d.entries[id-1], uint32(len(d.buckets)-1)
	e.home = uint32(hash) & mask
	for at := e.home; ; at = (at + 1) & mask {
		// A vector load would stall on the slot that Replace has just cleared.
		b := &d.buckets[at]
		used := b[0]>>31 | b[1]>>31<<1 | b[2]>>31<<2 | b[3]>>31<<3 |
			b[4]>>31<<4 | b[5]>>31<<5 | b[6]>>31<<6 | b[7]>>31<<7
		if slot := bits.TrailingZeros32(^used); slot < accel.BucketSlots {
			b[slot] = accel.Tag(hash, d.idMask) | id
			e.bucket = at
			e.slot = uint32(slot)
			return
		}
		d.passed[at]++
	}
}
