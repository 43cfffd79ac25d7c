package decay

import (
	"cmp"
	"slices"
	"time"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/internal/keyset"
	"github.com/freqsql/freqsql/internal/times"
	"github.com/freqsql/freqsql/internal/weights"
)

// Add counts an item once at a time. NULL is skipped.
func (s *Summary) Add(item core.Item, t time.Time) error { return s.AddWeight(item, t, 1) }

// AddWeight adds a weight, from 0 to [MaxWeight], to an item at a time.
func (s *Summary) AddWeight(item core.Item, t time.Time, weight float64) error {
	if item.Kind() == core.KindNull {
		s.skipped = weights.AddTallies(s.skipped, 1)
		return nil
	}
	instant, err := times.Of("time", t)
	events := []event{{time: instant, weight: weight}}
	if err := cmp.Or(err, checkWeight(core.Float(weight)), keyset.CheckLength(len(item.Text())), s.checkTimes(events)); err != nil {
		return err
	}
	v, spelling := keyset.ValueOf(item)
	s.count([]keyset.ID{s.set.keys.Insert(v, core.Item{})}, events, func(int) core.Item { return spelling })
	return nil
}

// AddColumn adds each weight, or 1 if weightColumn is nil, to the item in its
// row. A time is ISO 8601 text or a number of Unix seconds or milliseconds, as
// the config says. Rows with a NULL are skipped.
func (s *Summary) AddColumn(items, timeColumn, weightColumn *core.Column) error {
	if timeColumn == nil {
		return fault.New(core.ErrInvalid, "no column of times; want a time for each item")
	}
	buffer := eventBuffers.Get().(*[]event)
	defer eventBuffers.Put(buffer)
	events, err := readEvents((*buffer)[:0], items, timeColumn, weightColumn, s.config.Milliseconds)
	if err := cmp.Or(err, s.checkTimes(events)); err != nil {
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
	s.skipped = weights.AddTallies(s.skipped, int64(items.Len()-len(events)))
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

// count adds one or more events, strictly in turn, given the ids of their items.
func (s *Summary) count(ids []keyset.ID, events []event, spellingAt func(row int) core.Item) {
	if s.rows == 0 {
		s.landmark, s.newest = events[0].time, events[0].time
	}
	s.rows = weights.AddTallies(s.rows, int64(len(events)))
	s.set.cover()
	tallies, ids := s.set.tallies, ids[:len(events)]
	now := events[0].time
	growth := s.advance(now)
	var p path
	for i := range events {
		e := &events[i]
		if e.time != now {
			now, growth = e.time, s.advance(e.time)
		}
		weight := float64(e.weight * growth)
		if weight < dust {
			continue
		}
		s.total += weight
		if t := &tallies[ids[i]]; t.high() > 0 {
			t.seen += weight
			continue
		}
		prior := s.stages.floor
		if len(s.stages.cells) > 0 {
			if prior = s.stages.locate(s.set.keys.Value(ids[i]), &p); prior+weight <= s.stages.floor {
				s.stages.raise(&p, prior+weight)
				continue
			}
		}
		s.set.admit(ids[i], tally{weight, prior}, spellingAt(e.row))
		if len(s.set.members) > s.config.Capacity {
			s.stages.build()
			s.set.purge(s.config.Capacity/2, &s.stages)
		}
	}
	s.set.tidy()
}

// advance notes the time of a row, and returns what a weight of 1 at that time is stored as.
func (s *Summary) advance(t times.Instant) float64 {
	s.newest = times.Later(s.newest, t)
	taus := t.Since(s.landmark) / s.config.Tau
	if taus > headroom {
		s.moveLandmark(t)
		return 1
	}
	return exp(taus)
}
