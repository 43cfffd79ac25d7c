package decay

import (
	"time"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/internal/keyset"
	"github.com/freqsql/freqsql/internal/times"
)

// An Entry is one item of an answer. Its Count is the weight seen since it was
// last admitted to the frequent set.
type Entry struct {
	core.Entry
	// Rate is Count / Tau: the item's recent weight per second.
	Rate float64
}

// A Reading gives a summary's counts at one time. It is good until the summary changes.
type Reading struct {
	summary *Summary
	at      times.Instant
	fading  fading
}

func (s *Summary) readAt() times.Instant {
	switch {
	case s.rows == 0:
		return s.config.at()
	case s.config.At.IsZero():
		return s.newest
	}
	return times.Later(s.config.at(), s.newest)
}

// Read reads the summary at its config's At, or else at its newest row.
func (s *Summary) Read() Reading { return Reading{s, s.readAt(), s.fadingTo(s.readAt())} }

// ReadAt reads the summary at a time. One that is up to Tau before the newest row, as
// from a clock that lags, reads it at that row. An earlier one is an error.
func (s *Summary) ReadAt(t time.Time) (Reading, error) {
	at, err := times.Of("at", t)
	if err == nil && s.rows > 0 && s.newest.Since(at) > s.config.Tau {
		err = checkAt(at, s.newest)
	}
	if err != nil {
		return Reading{}, err
	}
	if s.rows > 0 {
		at = times.Later(at, s.newest)
	}
	return Reading{s, at, s.fadingTo(at)}, nil
}

// Answer is [Reading.Above] for the At, MinRate and K of the config.
func (s *Summary) Answer() ([]Entry, error) { return s.Read().Above(s.config.MinRate, s.config.K) }

// Top is [Reading.Top] of [Summary.Read].
func (s *Summary) Top(k int) []Entry { return s.Read().Top(k) }

// Estimate is [Reading.Estimate] of [Summary.Read].
func (s *Summary) Estimate(item core.Item) core.Bounds { return s.Read().Estimate(item) }

// Time returns the time of the reading.
func (r Reading) Time() time.Time { return r.at.Time() }

// Total returns the decayed sum of all weights.
func (r Reading) Total() float64 { return r.count(r.summary.total) }

// MaxError returns the most that any item's high can exceed its low, or 0 if that is negligible.
func (r Reading) MaxError() float64 { return r.count(r.summary.stages.floor) }

func (r Reading) count(stored float64) float64 {
	if count := r.fading.of(stored); count >= Negligible {
		return rounded(count)
	}
	return 0
}

func bounds(low, high float64) core.Bounds {
	return core.Bounds{Count: core.Float(low), Low: core.Float(low), High: core.Float(high)}
}

// Estimate returns the bounds of any item. One outside the frequent set has a count of 0.
func (r Reading) Estimate(item core.Item) core.Bounds {
	if item.Kind() == core.KindNull || len(item.Text()) > core.MaxItemBytes {
		return bounds(0, 0) // never counted
	}
	v, _ := keyset.ValueOf(item)
	return r.boundsOf(v)
}

func (r Reading) boundsOf(v keyset.Value) core.Bounds {
	s := r.summary
	if s.rows == 0 {
		return bounds(0, 0)
	}
	t := s.set.find(v)
	if !t.isMember() {
		t.prior = s.stages.bound(v)
	}
	return bounds(r.count(t.seen), max(r.count(t.high()), Negligible))
}

// Top returns up to k items, by falling count and then rising item. An entry is
// certain when its low is at least the high of every item left out.
func (r Reading) Top(k int) []Entry { return r.list(0, k) }

// Above returns the items whose rate may be minRate or more, cut at k, in the
// order of [Reading.Top]. If an item outside the frequent set might belong among
// them, the error is [core.ErrImprecise]. With a minRate of 0 it is Top.
func (r Reading) Above(minRate float64, k int) ([]Entry, error) {
	if err := checkRate(minRate); err != nil {
		return nil, err
	}
	entries, floor := r.list(minRate, k), r.MaxError()
	isFull := k <= 0 || len(entries) == k && entries[k-1].Low.Float() >= floor
	if minRate > 0 && r.rate(floor) >= minRate && !isFull {
		return nil, fault.New(core.ErrImprecise,
			"an item that is not tracked may have a rate of %v, which reaches min_rate = %v; "+
				"raise min_rate, or raise k in the aggregate so that it tracks more than %d items",
			r.rate(floor), minRate, r.summary.config.Capacity)
	}
	return entries, nil
}

func (r Reading) rate(count float64) float64 { return rounded(count / r.summary.config.Tau) }
