package distinct

import (
	"sync"

	"github.com/freqsql/freqsql/core/internal/quickselect"
	"github.com/freqsql/freqsql/internal/keyset"
)

// When the members take too much memory, an item may keep 2^bits bytes by its rank.
const (
	leaderBits   = 12 // a standard error of 1.6%
	runnerUpBits = 10
	otherBits    = 8
	pairsBits    = 14

	itemsPerLeader     = 16
	runnersUpPerLeader = 3
)

func (s *Summary) leaders() int { return max(s.config.Capacity/itemsPerLeader, s.config.K) }

// budget is a quarter more than what the members can take after shrinking.
func (s *Summary) budget() int {
	leaders := s.leaders()
	return (leaders<<leaderBits + runnersUpPerLeader*leaders<<runnerUpBits + 2*s.config.Capacity<<otherBits) * 5 / 4
}

// fit brings the summary back within its bounds on memory.
func (s *Summary) fit() {
	if s.keys.Len() > 2*s.config.Capacity {
		s.evict()
	}
	if s.setBytes > s.budget() {
		s.shrink()
	}
}

// makeRoomIn doubles an item's slots, or gives it a sketch if they would take much of the budget.
func (s *Summary) makeRoomIn(it *item) {
	slots := slotsFor(it.size + 1)
	if 8*slots > s.budget()/4 {
		s.coarsen(it, leaderBits)
		return
	}
	s.setBytes -= it.bytes()
	it.resize(slots)
	s.setBytes += it.bytes()
}

func (s *Summary) coarsen(it *item, bits int) {
	s.countAllPairs()
	s.setBytes -= it.bytes()
	it.coarsen(bits)
	s.setBytes += it.bytes()
}

// countAllPairs must come before any pair's hash is dropped.
func (s *Summary) countAllPairs() {
	if s.pairs != nil {
		return
	}
	s.pairs = newSketch(pairsBits)
	for id := range s.items {
		for hash := range s.items[id].hashes() {
			s.pairs.add(hash)
		}
	}
}

// standing orders items by their counts. It breaks ties by the hash, and never by the id, which differs between runs.
func (it *item) standing() uint64 {
	const hashBits = 24
	return uint64(min(it.count(), 1<<(63-hashBits)-1))<<hashBits | ^it.least>>(64-hashBits)
}

// An eviction's working memory is shared between summaries.
type scratch struct {
	standings, shuffled []uint64
	survivors           []keyset.ID
}

var scratches = sync.Pool{New: func() any { return new(scratch) }}

func (s *Summary) rank(w *scratch) {
	w.standings = append(w.standings[:0], 0)
	for id := 1; id < len(s.items); id++ {
		w.standings = append(w.standings, s.items[id].standing())
	}
}

// standingPast returns a standing that at most so many items are over.
func (w *scratch) standingPast(items int) uint64 {
	if items >= len(w.standings) {
		return 0
	}
	w.shuffled = append(w.shuffled[:0], w.standings...)
	return quickselect.Largest(w.shuffled, items)
}

// evict keeps half of the capacity for the leaders, and half for the least hashes.
// The second half lets in an item whose members come slowly.
func (s *Summary) evict() {
	s.countAllPairs()
	w := scratches.Get().(*scratch)
	defer scratches.Put(w)
	half := s.config.Capacity / 2
	s.rank(w)
	lastStanding := w.standingPast(max(half, s.config.K))
	w.shuffled = w.shuffled[:0]
	for id := 1; id < len(s.items); id++ {
		w.shuffled = append(w.shuffled, s.items[id].least>>1)
	}
	s.threshold = min(s.threshold, quickselect.Largest(w.shuffled, len(w.shuffled)-1-half))

	w.survivors = w.survivors[:0]
	for id := 1; id < len(s.items); id++ {
		it := &s.items[id]
		if w.standings[id] <= lastStanding && it.least>>1 >= s.threshold {
			s.setBytes -= it.bytes()
			continue
		}
		w.survivors = append(w.survivors, keyset.ID(id))
		s.items[len(w.survivors)] = *it
	}
	clear(s.items[len(w.survivors)+1:])
	s.items = s.items[:len(w.survivors)+1]
	s.keys.Retain(w.survivors)
}

// shrink gives a sketch, or a coarser one, to each item that takes more than its rank allows.
func (s *Summary) shrink() {
	w := scratches.Get().(*scratch)
	defer scratches.Put(w)
	s.rank(w)
	pastLeaders := w.standingPast(s.leaders())
	pastRunnersUp := w.standingPast((1 + runnersUpPerLeader) * s.leaders())
	for id, standing := range w.standings {
		bits := otherBits
		if standing > pastLeaders {
			bits = leaderBits
		} else if standing > pastRunnersUp {
			bits = runnerUpBits
		}
		if it := &s.items[id]; it.bytes() > 1<<bits {
			s.coarsen(it, bits)
		}
	}
}
