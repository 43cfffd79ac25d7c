package topk

import (
	"sync"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/keyset"
)

// withSummary runs visit while nothing else uses the summary.
func (p *Pipeline) withSummary(visit func(*Summary)) {
	p.open.RLock()
	if !p.closed {
		defer p.open.RUnlock()
		p.send(visit)
		return
	}
	p.open.RUnlock()
	p.adding.Lock()
	defer p.adding.Unlock()
	visit(p.summary)
}

var copies = sync.Pool{New: func() any { return new(Summary) }}

// query runs answer on a copy of the counters, so the table's goroutine pauses only to copy.
func (p *Pipeline) query(answer func(*Summary)) {
	copied := copies.Get().(*Summary)
	defer copies.Put(copied)
	p.withSummary(func(s *Summary) { s.copyTo(copied) })
	copied.counters().Trim()
	answer(copied)
}

func (s *Summary) copyTo(dst *Summary) {
	dst.config = s.config
	s.counters().CopyTo(dst.counters())
}

// Top is [Summary.Top].
func (p *Pipeline) Top(k int) []core.Entry {
	copied := copies.Get().(*Summary)
	defer copies.Put(copied)
	var rest core.Number
	var onlyLeaders bool
	p.withSummary(func(s *Summary) { // sorting and allocating are left to the calling goroutine
		var few [128]keyset.ID
		var ids []keyset.ID
		ids, rest, onlyLeaders = s.counters().Leaders(few[:0], k)
		if onlyLeaders {
			s.counters().CopyLeaders(copied.counters(), ids)
		} else {
			s.copyTo(copied)
		}
	})
	if onlyLeaders {
		return bestOfAll(copied.counters(), k, rest)
	}
	return copied.Top(k)
}

// HeavyHitters is [Summary.HeavyHitters].
func (p *Pipeline) HeavyHitters(phi float64) (entries []core.Entry, err error) {
	p.query(func(s *Summary) { entries, err = s.HeavyHitters(phi) })
	return entries, err
}

// Estimate is [Summary.Estimate]. For many items, ask one [Pipeline.Snapshot].
func (p *Pipeline) Estimate(item core.Item) (bounds core.Bounds) {
	p.query(func(s *Summary) { bounds = s.Estimate(item) })
	return bounds
}

// Snapshot returns a summary of the rows so far, which shares nothing with p.
// Use it to store or merge them, or to ask several questions of one moment.
func (p *Pipeline) Snapshot() (snapshot *Summary) {
	p.withSummary(func(s *Summary) { snapshot = s.Clone() })
	return snapshot
}
