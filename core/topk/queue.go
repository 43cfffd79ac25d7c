package topk

import (
	"slices"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/internal/counters"
	"github.com/freqsql/freqsql/internal/keyset"
	"github.com/freqsql/freqsql/internal/weights"
)

const (
	// A summary with fewer rows, such as that of a small group, would not repay a queue's memory.
	rowsBeforeQueue = 4 * keyset.BatchRows
	// The queue keeps its texts alive, so it takes no long ones.
	maxQueuedBytes = 256
	// Fewer rows are counted faster one by one.
	leastBatchRows = 16
)

// A queue gathers the items of [Summary.Add] into a batch, which is counted several times as fast and
// gives the same answers. It holds integers or texts, never both, so that the rows keep their order.
type queue struct {
	ints  []int64
	texts []string
	// One of these is the length up to which its slice may grow with no further check, and the other 0.
	intRoom, textRoom int
}

// Add counts an item once. NULL is skipped.
func (s *Summary) Add(item core.Item) error {
	q := &s.queue
	if item.Kind() == core.KindInt && len(q.ints) < q.intRoom {
		q.ints = q.ints[:len(q.ints)+1]
		q.ints[len(q.ints)-1] = item.Int()
		return nil
	}
	if item.Kind() == core.KindText && len(q.texts) < q.textRoom && len(item.Text()) <= maxQueuedBytes {
		q.texts = q.texts[:len(q.texts)+1]
		q.texts[len(q.texts)-1] = item.Text()
		return nil
	}
	return s.addAndOpenQueue(item)
}

// addAndOpenQueue counts one row, and lets more of its kind be queued if counting those could not fail.
func (s *Summary) addAndOpenQueue(item core.Item) error {
	err := s.AddWeight(item, core.Integer(1))
	if err != nil || s.rows < rowsBeforeQueue {
		return err
	}
	if !s.counters().CanAddOnes(keyset.BatchRows) || s.MemoryBytes() > core.MaxSummaryBytes {
		return nil
	}
	q := &s.queue
	switch item.Kind() {
	case core.KindInt:
		q.ints = slices.Grow(q.ints, keyset.BatchRows)
		q.intRoom = keyset.BatchRows - 1
	case core.KindText:
		q.texts = slices.Grow(q.texts, keyset.BatchRows)
		q.textRoom = keyset.BatchRows - 1
	}
	return nil
}

// counters returns the counters with every row in them, and brings the count of rows up to date.
func (s *Summary) counters() *counters.Counters {
	if s.queue.intRoom+s.queue.textRoom > 0 {
		s.flushQueue()
	}
	s.counted.NoteRows(s.rows)
	return &s.counted
}

// flushQueue can ignore the errors, since addAndOpenQueue has ruled them out.
func (s *Summary) flushQueue() {
	q := &s.queue
	switch {
	case len(q.ints) >= leastBatchRows:
		_ = s.counted.AddInts(q.ints)
	case len(q.texts) >= leastBatchRows:
		_ = s.counted.AddStrings(q.texts)
	default:
		for _, n := range q.ints {
			_ = s.counted.Add(keyset.Value{Key: keyset.IntKey(uint64(n))}, core.Item{}, core.Integer(1))
		}
		for _, text := range q.texts {
			v, _ := keyset.ValueOf(core.Text(text))
			_ = s.counted.Add(v, core.Item{}, core.Integer(1))
		}
	}
	s.rows = weights.AddRowCounts(s.rows, int64(len(q.ints)+len(q.texts)))
	clear(q.texts)
	q.ints = q.ints[:0]
	q.texts = q.texts[:0]
	q.intRoom, q.textRoom = 0, 0
}
