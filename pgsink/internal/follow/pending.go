package follow

import (
	"bytes"
	"slices"
	"time"

	"github.com/freqsql/freqsql/internal/live"
	"github.com/freqsql/freqsql/pgsink/internal/pgexpr"
	"github.com/freqsql/freqsql/pgsink/internal/plan"
)

// pendingRows are a summary's streamed rows that wait for its program to be evaluated.
type pendingRows struct {
	summary *summary
	program *pgexpr.Program
	// The counters that they are for. If the summary gives one up meanwhile, its rows go with it.
	live, later *plan.Counter
	since       time.Time

	rows    pgexpr.Batch
	changes []pendingChange
}

// A pendingChange has its old row in the batch if that is removed, and then its new row if that is added.
type pendingChange struct {
	committed      time.Time
	added, removed bool
	live, later    bool // which counters count it
	// The rows' stored times, if the plan has those, for when an expression fails.
	oldTime, newTime []byte
}

func (p *pendingRows) append(c pendingChange, old, row [][]byte) {
	if c.removed {
		p.rows.Append(old)
		c.oldTime = p.summary.plan.StoredTime(old)
	}
	if c.added {
		p.rows.Append(row)
		c.newTime = p.summary.plan.StoredTime(row)
	}
	if c.live {
		p.live = p.summary.counts
	}
	if c.later {
		p.later = p.summary.backfill.Later
	}
	p.changes = append(p.changes, c)
}

func (p *pendingRows) isFull() bool {
	return p.rows.Len() >= live.BatchRows || p.rows.Bytes() >= live.BatchBytes
}

func (p *pendingRows) lastCommit() time.Time { return p.changes[len(p.changes)-1].committed }

func (p *pendingRows) isForLive() bool { return p.live != nil && p.live == p.summary.counts }

func (p *pendingRows) isForLater() bool {
	b := p.summary.backfill
	return b.IsScanning() && p.later == b.Later
}

func (p *pendingRows) isWanted() bool { return p.isForLive() || p.isForLater() }

// countOutcomes counts the changes in the order in which they came, given an outcome for each of their rows.
func (f *follower) countOutcomes(p *pendingRows, outcomes []pgexpr.Outcome) {
	s := p.summary
	for _, c := range p.changes {
		var old, row pgexpr.Outcome
		if c.removed {
			old, outcomes = outcomes[0], outcomes[1:]
		}
		if c.added {
			row, outcomes = outcomes[0], outcomes[1:]
		}
		if haveSameValues(old, row) { // subtracting and adding them would only widen the error
			continue
		}
		if c.later && p.isForLater() {
			if err := c.countIn(p.later, old, row); err != nil {
				s.retryBackfill(err)
			}
		}
		if c.live && p.isForLive() {
			if err := c.countIn(p.live, old, row); err != nil {
				s.reject(err, f.now.time, f.consumer.options)
			}
		}
	}
}

func haveSameValues(a, b pgexpr.Outcome) bool {
	return a.Values != nil && b.Values != nil && slices.EqualFunc(a.Values, b.Values, isSameText)
}

// isSameText tells NULL from empty text.
func isSameText(a, b []byte) bool { return bytes.Equal(a, b) && (a == nil) == (b == nil) }

func (c pendingChange) countIn(counts *plan.Counter, old, row pgexpr.Outcome) error {
	if err := counts.CountOutcome(old, c.oldTime, c.committed, true); err != nil {
		return err
	}
	return counts.CountOutcome(row, c.newTime, c.committed, false)
}
