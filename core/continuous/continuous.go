// Package continuous watches the top k and the frequent items of a stream, and
// reports who entered and left them as it happens.
//
// It is the Stream-Summary with the continuous queries of Das, Agrawal and
// El Abbadi. A vector lookup takes the place of their content-addressable
// memory. [Summary.Add] reports after each item, in constant time plus the size
// of the report. [Summary.Count] and [Summary.Changes] report at intervals.
//
// Replaying the events always gives the items of [Summary.Top] and
// [Summary.Frequent]. For every item,
//
//	low ≤ true count ≤ high  and  high − low ≤ rows / capacity
//
// Items are ranked by their high, which is also their count. Every row weighs 1.
package continuous

import (
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/internal/counters"
	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/internal/keyset"
)

// Config names the sets to watch. At least one of K and Phi is needed.
type Config struct {
	// K is the size of the [Top] set, up to [core.MaxK].
	K int
	// Phi is the share of the rows that makes an item [Frequent], in (0, 1].
	Phi float64
	// Capacity is the number of counters: at least K, over 1/Phi, and at most
	// [core.MaxCapacity]. The default is the largest of 10·K, 10/Phi and 4096.
	Capacity int
}

// A Summary counts a stream of items. Make one with [New].
//
// It keeps the text of up to capacity items without copying it, as a map keeps
// its keys, so clone text that is a small part of a large string.
type Summary struct {
	config Config
	rows   int64
	keys   keyset.Directory
	ranking
	floor int64 // the most that an item without a counter can have

	// The places before frequent were frequent at the last report.
	frequent  uint32
	threshold int64
	steady    int64       // the number of rows up to which the threshold stays the same
	crossed   []keyset.ID // the counters that may have changed sets since then
	events    []Event
	delivered bool // events is the last report, and not the start of the next
}

// New returns an empty summary. Its memory grows to that of capacity counters.
func New(config Config) (*Summary, error) {
	if config.K != 0 || config.Phi == 0 {
		if err := counters.CheckK(config.K); err != nil {
			return nil, err
		}
	}
	if config.Phi != 0 {
		if err := counters.CheckPhi(config.Phi); err != nil {
			return nil, err
		}
	}
	capacity, err := counters.Capacity(config.K, config.Phi, config.Capacity, 0)
	if err != nil {
		return nil, err
	}
	if config.Phi != 0 && 1/float64(capacity) >= config.Phi {
		return nil, fault.New(core.ErrInvalid, "capacity is %d, which could miss a frequent item at phi = %v; "+
			"want more than %v", capacity, config.Phi, 1/config.Phi)
	}
	config.Capacity = capacity
	return &Summary{config: config, ranking: newRanking(), threshold: 1}, nil
}

// Add is [Summary.Count] followed by [Summary.Changes].
func (s *Summary) Add(item core.Item) ([]Event, error) {
	if err := s.Count(item); err != nil {
		return nil, err
	}
	return s.Changes(), nil
}

// Count counts an item once, and leaves its events to the next report. NULL is
// skipped. An item over [core.MaxItemBytes] is refused, and changes nothing.
func (s *Summary) Count(item core.Item) error {
	var v keyset.Value
	switch {
	case item.Kind() == core.KindInt:
		v.Key = keyset.IntKey(uint64(item.Int()))
	case item.Kind() == core.KindNull:
		return nil
	case len(item.Text()) > core.MaxItemBytes:
		return keyset.CheckLength(len(item.Text()))
	default:
		v, _ = keyset.ValueOf(item)
	}
	id, hash := s.keys.Find(&v)
	if id == 0 {
		id = s.admit(&v, hash, item)
	}
	s.rows++
	from, to := s.increment(id)
	if k := uint32(s.config.K); to < k && k <= from || to < s.frequent && s.frequent <= from {
		s.mark(id)
		s.mark(s.at(from).id)
	}
	return nil
}

// admit gives a new item a free counter, or else that of the last place.
func (s *Summary) admit(v *keyset.Value, hash uint64, item core.Item) (id keyset.ID) {
	if int(s.size()) < s.config.Capacity {
		id = s.keys.Push(v, hash)
		s.push(item)
	} else {
		last := s.at(s.size() - 1)
		id = last.id
		s.keys.Replace(id, v, hash)
		c := &s.counters[id]
		if c.reported != 0 {
			s.report(id, c.reported, false)
		}
		s.floor = last.count
		c.item, c.inherited = item, s.floor
	}
	if s.setsAt(s.places[id]) != 0 {
		s.mark(id)
	}
	return id
}

// Config returns the summary's config, with Capacity set.
func (s *Summary) Config() Config { return s.config }

// Rows returns the number of items counted.
func (s *Summary) Rows() int64 { return s.rows }
