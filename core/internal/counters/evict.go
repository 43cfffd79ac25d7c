package counters

import (
	"slices"
	"sync"

	"github.com/freqsql/freqsql/core/internal/quickselect"
	"github.com/freqsql/freqsql/internal/keyset"
	"github.com/freqsql/freqsql/internal/weights"
)

// An eviction's working memory is shared between tables.
type scratch struct {
	leads, shuffled []amount
	survivors       []keyset.ID
	spared          []candidate
	pairs           []pair
}

var scratches = sync.Pool{New: func() any { return new(scratch) }}

func sized[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// evict leaves at most capacity items. It raises the floor by the lead of the
// item ranked capacity+1, and drops the items that the floor then covers,
// sparing as many as it takes to leave keep.
func (t *table) evict(m weights.Mode, capacity, keep int) {
	if t.keys.Len() <= capacity {
		return
	}
	s := scratches.Get().(*scratch)
	defer scratches.Put(s)
	s.leads = sized(s.leads, len(t.low))
	leads := s.leads
	for id := range leads {
		leads[id] = t.lead(m, keyset.ID(id))
	}

	// In a long tail of single rows the rise is nearly always 1.
	rise := amount(1)
	survivors, reaching := s.above(rise)
	if len(survivors) > capacity || reaching <= capacity {
		s.shuffled = append(s.shuffled[:0], leads[1:]...)
		rise = quickselect.Largest(s.shuffled, capacity)
		survivors, _ = s.above(rise)
	}
	if missing := keep - len(survivors); missing > 0 {
		survivors = t.spare(s, rise, missing, 1, survivors)
	}
	t.retain(m, rise, survivors)
}

// evictShallow is evict for integer counts, where the floor rises by 1 and no
// item of one row is spared. Of the one-row items in the sieve it then needs only
// their number, lone. In any other case it changes nothing, and returns false.
func (t *table) evictShallow(capacity, keep, lone int) bool {
	s := scratches.Get().(*scratch)
	defer scratches.Put(s)
	s.leads = sized(s.leads, len(t.low))
	leads, credit, repeated := s.leads, t.credit[:len(t.low)], 0
	for id, low := range t.low {
		leads[id] = low - credit[id]
		repeated += int((1 - low) >> 63)
	}
	survivors, reaching := s.above(1)
	if len(survivors) > capacity || reaching+lone <= capacity || repeated < keep {
		return false
	}
	if missing := keep - len(survivors); missing > 0 {
		survivors = t.spare(s, 1, missing, 2, survivors)
	}
	t.retain(weights.Mode{}, 1, survivors)
	return true
}

func (t *table) retain(m weights.Mode, rise amount, survivors []keyset.ID) {
	t.floor = m.Add(t.floor, rise)
	for i, id := range survivors {
		t.low[i+1], t.credit[i+1] = t.low[id], min(m.Add(t.credit[id], rise), t.low[id])
	}
	t.low, t.credit = t.low[:len(survivors)+1], t.credit[:len(survivors)+1]
	t.keys.Retain(survivors)
	t.evictions++
}

// above lists the ids whose lead is over rise, and counts those that reach it.
// Leads are under 2^63, so the top bit of a difference compares them without a branch.
func (s *scratch) above(rise amount) (ids []keyset.ID, reaching int) {
	s.survivors = sized(s.survivors, len(s.leads))
	ids, n := s.survivors, 0
	for i, lead := range s.leads[1:] {
		ids[n] = keyset.ID(i + 1)
		n += int((rise - lead) >> 63)
		reaching += int(^(lead - rise) >> 63)
	}
	return ids[:n], reaching
}

type candidate struct {
	low, scramble uint64
	id            keyset.ID
}

// spare adds to survivors up to count of the items that would be evicted: those with
// the highest lows, none under least. So a stream with no frequent item still has an
// answer. Ties go by the item, and never by its id, which differs between runs.
func (t *table) spare(s *scratch, rise amount, count int, least amount, survivors []keyset.ID) []keyset.ID {
	better := func(a, b candidate) bool {
		if a.low != b.low {
			return a.low > b.low
		}
		if a.scramble != b.scramble {
			return a.scramble < b.scramble
		}
		return t.keys.Compare(a.id, b.id) < 0
	}
	// Once full, best is a heap with its worst on top.
	best := s.spared[:0]
	siftDown := func(at int) {
		for child := 2*at + 1; child < len(best); at, child = child, 2*child+1 {
			if child+1 < len(best) && better(best[child], best[child+1]) {
				child++
			}
			if !better(best[at], best[child]) {
				return
			}
			best[at], best[child] = best[child], best[at]
		}
	}
	for i, low := range t.low {
		if low < least || s.leads[i] > rise {
			continue
		}
		c := candidate{low, t.keys.Scramble(keyset.ID(i)), keyset.ID(i)}
		switch {
		case len(best) < count:
			best = append(best, c)
			if len(best) == count {
				for at := count / 2; at >= 0; at-- {
					siftDown(at)
				}
			}
		case better(c, best[0]):
			best[0] = c
			siftDown(0)
			least = best[0].low
		}
	}
	for _, c := range best {
		survivors = append(survivors, c.id)
	}
	s.spared = best
	slices.Sort(survivors)
	return survivors
}
