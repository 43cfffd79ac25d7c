package continuous

import (
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/keyset"
)

// A ranking is a Stream-Summary laid out in one array, by falling count. A bucket
// is a run of equal counts, and each watched set is the array up to some place.
type ranking struct {
	counters []counter   // by id, from 1
	order    []keyset.ID // by place
	buckets  []bucket
	spare    []uint32 // buckets not in use
}

type counter struct {
	item          core.Item
	inherited     int64 // the part of the count that earlier items left
	place, bucket uint32
	reported      Set // the sets that the events so far have put it in
	marked        bool
}

type bucket struct {
	count       int64
	first, size uint32
}

func newRanking() ranking { return ranking{counters: make([]counter, 1)} }

func (r *ranking) high(c *counter) int64 { return r.buckets[c.bucket].count }

func (r *ranking) bucketAt(place uint32) *bucket {
	return &r.buckets[r.counters[r.order[place]].bucket]
}

// push adds a counter of 0 in the last place, for the caller to increment.
func (r *ranking) push(item core.Item) {
	place := uint32(len(r.order))
	r.order = append(r.order, keyset.ID(len(r.counters)))
	r.spare = append(r.spare, uint32(len(r.buckets))) // one bucket for each counter is enough
	r.buckets = append(r.buckets, bucket{})
	r.counters = append(r.counters, counter{item: item, place: place, bucket: r.open(0, place)})
}

func (r *ranking) open(count int64, place uint32) uint32 {
	b := r.spare[len(r.spare)-1]
	r.spare, r.buckets[b] = r.spare[:len(r.spare)-1], bucket{count, place, 1}
	return b
}

// increment swaps a counter with the first of its bucket, moves it to the bucket
// above, and returns its new place. An item thus passes only smaller counts.
func (r *ranking) increment(id keyset.ID) uint32 {
	c := &r.counters[id]
	old := &r.buckets[c.bucket]
	place, count := old.first, old.count+1
	passed := r.order[place]
	r.order[c.place], r.counters[passed].place = passed, c.place
	r.order[place], c.place = id, place

	switch {
	case place > 0 && r.bucketAt(place-1).count == count:
		if old.first, old.size = place+1, old.size-1; old.size == 0 {
			r.spare = append(r.spare, c.bucket)
		}
		c.bucket = r.counters[r.order[place-1]].bucket
		r.buckets[c.bucket].size++
	case old.size == 1:
		old.count = count
	default:
		old.first, old.size = place+1, old.size-1
		c.bucket = r.open(count, place)
	}
	return place
}
