package decay

import (
	"cmp"
	"slices"
	"time"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/internal/statecolumn"
	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/internal/keyset"
	"github.com/freqsql/freqsql/internal/times"
	"github.com/freqsql/freqsql/internal/weights"
)

// Add counts an item once at a time. NULL is skipped.
func (s *Summary) Add(item core.Item, t time.Time) error { return s.AddWeight(item, t, 1) }

// AddWeight adds a weight, from 0 to [MaxWeight], to an item at a time.
func (s *Summary) AddWeight(item core.Item, t time.Time, weight float64) error {
	if s.isZero() {
		return statecolumn.ErrZero
	}
	if item.Kind() == core.KindNull {
		s.skipped = weights.AddRowCounts(s.skipped, 1)
		return nil
	}
	instant, err := times.Of("time", t)
	events := []event{{time: instant, weight: weight}}
	err = cmp.Or(err, checkWeight(core.Float(weight)), keyset.CheckLength(len(item.Text())),
		s.checkTimes(events), s.checkMemory(0))
	if err != nil {
		return err
	}
	v, spelling := keyset.ValueOf(item)
	s.count([]keyset.ID{s.set.keys.Insert(v, core.Item{})}, events, func(int) core.Item { return spelling })
	return nil
}

// AddColumn adds each weight, or 1 if weightColumn is nil, to the item in its
// row. A time is ISO 8601 text, the time of an access log, or Unix time in the
// config's unit. Rows with a NULL are skipped.
func (s *Summary) AddColumn(items, timeColumn, weightColumn *core.Column) error {
	if s.isZero() {
		return statecolumn.ErrZero
	}
	if timeColumn == nil {
		return fault.New(core.ErrInvalid, "no column of times; want a time for each item")
	}
	buffer := eventBuffers.Get().(*[]event)
	defer eventBuffers.Put(buffer)
	events, err := readEvents((*buffer)[:0], items, timeColumn, weightColumn, s.config.unit())
	if err := cmp.Or(err, s.checkTimes(events), s.checkMemory(0)); err != nil {
		return err
	}
	*buffer = events
	spellingAt := func(row int) core.Item {
		_, spelling := keyset.ValueAt(items, row)
		return spelling
	}
	batch := keyset.NewBatch()
	defer batch.Release()
	for run := range slices.Chunk(events, keyset.BatchRows) {
		if from, to := run[0].row, run[len(run)-1].row+1; to-from == len(run) {
			batch.SetColumn(items, from, to)
		} else {
			batch.Reset()
			for _, e := range run {
				v, _ := keyset.ValueAt(items, e.row)
				batch.Append(v, core.Item{})
			}
		}
		s.count(s.set.keys.Resolve(batch), run, spellingAt)
	}
	s.skipped = weights.AddRowCounts(s.skipped, int64(items.Len()-len(events)))
	return nil
}

func (s *Summary) checkTimes(events []event) error {
	if s.config.At.IsZero() {
		return nil
	}
	at := s.config.at()
	for _, e := range events {
		if e.time.After(at) {
			if err := checkAt(at, e.time); err != nil {
				return err
			}
		}
	}
	return nil
}
