package groupby

import (
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/columnar"
	"github.com/freqsql/freqsql/internal/keyset"
	"github.com/freqsql/freqsql/internal/prefetch"
)

// A sorter is full at either size, however many groups there are.
const (
	fullRows  = 128 << 10
	fullBytes = 4 << 20
)

// With few groups it is full once the runs are this long, and its rows are then counted while they are in the cache.
const rowsPerRun = 2 << 10

// A Sorter turns batches into runs. The zero Sorter is ready for use.
//
// The caller numbers the groups from 0, and may number them afresh after each flush.
// A flush takes time in proportion to the rows plus the highest number so far.
type Sorter struct {
	numbers  []int32 // of the buffered rows
	buffered []core.Column

	ends   []int32       // by number, where the group's rows end among the sorted ones
	sorted []core.Column // these borrow the bytes of buffered
	run    []core.Column
}

// Add copies a batch, with the number of each row's group.
// Every batch must have the same columns, of which the same ones are constants.
func (s *Sorter) Add(numbers []int32, batch []core.Column) {
	if s.buffered == nil {
		s.buffered = make([]core.Column, len(batch))
		s.sorted = make([]core.Column, len(batch))
	}
	s.numbers = append(s.numbers, numbers...)
	for i := range batch {
		columnar.Append(&s.buffered[i], &batch[i])
	}
}

// IsFull reports whether it is time to flush, because more rows would cost memory and gain little speed.
func (s *Sorter) IsFull() bool {
	bytes := 0
	for i := range s.buffered {
		bytes += len(s.buffered[i].Bytes)
	}
	return len(s.numbers) >= min(fullRows, rowsPerRun*(len(s.ends)+1)) || bytes >= fullBytes
}

// Flush calls feed with one run for each group that has rows, in the order of their numbers, and stops at an error.
// Either way it leaves the sorter empty. A run is valid only during its call.
func (s *Sorter) Flush(feed func(number int32, run []core.Column) error) error {
	if len(s.numbers) == 0 {
		return nil
	}
	defer s.reset()
	places := s.findPlaces()
	for i := range s.buffered {
		scatter(&s.sorted[i], &s.buffered[i], places)
	}
	var start int32
	for number, end := range s.ends {
		if end == start {
			continue
		}
		s.run = columnar.SliceBatch(s.run, s.sorted, int(start), int(end))
		for i := range s.run {
			prefetch.Spans(s.run[i].Bytes, s.run[i].Words) // a run's text lies scattered over the whole buffer
		}
		if err := feed(int32(number), s.run); err != nil {
			return err
		}
		start = end
	}
	return nil
}

func (s *Sorter) reset() {
	s.numbers = s.numbers[:0]
	for i := range s.buffered {
		s.buffered[i].Reset()
	}
}

// findPlaces is a counting sort. It sets ends, and overwrites each row's number with its place among the sorted rows.
func (s *Sorter) findPlaces() (places []int32) {
	ends := s.ends
	clear(ends)
	for _, number := range s.numbers {
		if int(number) >= len(ends) {
			ends = append(ends, make([]int32, int(number)+1-len(ends))...)
		}
		ends[number]++
	}
	s.ends = ends
	var total int32
	for number, count := range ends {
		ends[number] = total
		total += count
	}
	places = s.numbers
	for row, number := range s.numbers {
		places[row] = ends[number]
		ends[number]++
	}
	return places
}

// scatter puts each row at its place in another column, which then shares the bytes of the first.
func scatter(to, from *core.Column, places []int32) {
	kinds, words := withLength(to.Kinds, from.Len()), withLength(to.Words, from.Len())
	spellings := withLength(to.Spellings, len(from.Spellings))
	*to = core.Column{Kinds: kinds, Words: words, Bytes: from.Bytes, Spellings: spellings}
	if from.Len() == 0 {
		return
	}
	for row, word := range from.Words[:len(places)] {
		words[places[row]] = word
	}
	if keyset.AllOfKind(from.Kinds, from.Kinds[0]) {
		copy(kinds, from.Kinds)
	} else {
		for row, kind := range from.Kinds[:len(places)] {
			kinds[places[row]] = kind
		}
	}
	for row, spelling := range from.Spellings {
		spellings[places[row]] = spelling
	}
}
