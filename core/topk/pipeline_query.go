package topk

import (
	"sync"

	"github.com/freqsql/freqsql/core"
)

// ask runs visit with the summary to itself.
func (p *Pipeline) ask(visit func(*Summary)) {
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

// query tries quick on the table's core. Failing that, the table only copies its
// counters, and the asker runs slow on the copy.
func (p *Pipeline) query(quick func(*Summary) bool, slow func(*Summary)) {
	var copied *Summary
	p.ask(func(s *Summary) {
		if quick == nil || !quick(s) {
			copied = copies.Get().(*Summary)
			copied.config = s.config
			s.counters.CopyTo(&copied.counters)
		}
	})
	if copied != nil {
		slow(copied)
		copies.Put(copied)
	}
}

// Top is [Summary.Top].
func (p *Pipeline) Top(k int) (entries []core.Entry) {
	p.query(func(s *Summary) (ok bool) {
		entries, ok = quickTop(&s.counters, k)
		return ok
	}, func(s *Summary) { entries = s.Top(k) })
	return entries
}

// HeavyHitters is [Summary.HeavyHitters].
func (p *Pipeline) HeavyHitters(phi float64) (entries []core.Entry, err error) {
	p.query(nil, func(s *Summary) {
		s.counters.Trim()
		entries, err = s.HeavyHitters(phi)
	})
	return entries, err
}

// Estimate is [Summary.Estimate]. For many items, ask one [Pipeline.Snapshot].
func (p *Pipeline) Estimate(item core.Item) (bounds core.Bounds) {
	p.query(nil, func(s *Summary) {
		s.counters.Trim()
		bounds = s.Estimate(item)
	})
	return bounds
}

// Snapshot returns a summary of the rows so far, which shares nothing with p.
// Use it to store or merge them, or to ask several questions of one moment.
func (p *Pipeline) Snapshot() (snapshot *Summary) {
	p.ask(func(s *Summary) { snapshot = s.Clone() })
	return snapshot
}
