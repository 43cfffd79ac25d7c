package live

import (
	"errors"
	"slices"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/udf"
)

// A pane has a group's counts for one twentieth of a window or for one bucket, or else all of them.
// Each but the current one is closed: it is kept encoded, which takes far less memory.
type pane struct {
	counts  *udf.Accumulator // nil while it is closed
	encoded []byte           // only while it is closed
	unsaved bool
	rows    int64 // counted, net; kept only for dated rows or buckets
	// takesAnyWeight says that counts is known to be without deletes=matched.
	takesAnyWeight bool

	group *group
	spec  *Spec
	at    int64
}

// count adds rows or takes them back, and keeps them for the journal.
func (p *pane) count(columns []core.Column, subtract bool) error {
	if err := p.open(); err != nil {
		return err
	}
	if p.spec.unmatched != nil && !p.takesAnyWeight && p.spec.hasNegativeWeight(columns) {
		if err := p.stopMatching(); err != nil {
			return err
		}
	}
	apply := (*udf.Accumulator).Add
	if subtract {
		apply = (*udf.Accumulator).Subtract
	}
	if err := apply(p.counts, columns); err != nil {
		return err
	}
	g := p.group
	if p.spec.Bucket == 0 || p.at == g.buckets.open { // a closed bucket is saved at the next store
		g.saved.record(p.at, subtract, columns)
	}
	rows := signOf(subtract) * int64(rowsIn(columns))
	if p.spec.IsDated {
		g.rows += rows
	}
	if p.spec.IsDated || p.spec.Bucket != 0 {
		p.rows += rows
	}
	if g.whole == nil || !p.isShown() {
		return nil
	}
	if err := apply(g.whole, columns); err != nil {
		g.whole = nil // the rows have counted, and merging the panes will report the error
	}
	return nil
}

// stopMatching gives up deletes=matched, whose promise a row with a negative weight would break.
func (p *pane) stopMatching() error {
	ordinary := p.spec.unmatched.Start()
	if err := ordinary.Merge(p.counts); err != nil {
		return err
	}
	p.counts = ordinary
	p.takesAnyWeight = true
	p.group.whole = nil
	return nil
}

func (p *pane) isShown() bool { return !p.spec.IsDated || p.at <= p.group.lastShown }

func (p *pane) open() error {
	if p.counts != nil {
		return nil
	}
	opened := p.spec.Bound.Start()
	if err := opened.AddState(p.encoded); err != nil {
		return err
	}
	p.counts = opened
	p.takesAnyWeight = false
	p.encoded = nil
	return nil
}

func (p *pane) close() error {
	if p.counts == nil {
		return nil
	}
	state, err := p.counts.State()
	if err != nil {
		return err
	}
	p.counts = nil
	p.encoded = slices.Clone(state) // without the spare capacity
	return nil
}

func (p *pane) state() ([]byte, error) {
	if p.counts == nil {
		return p.encoded, nil
	}
	return p.counts.State()
}

// take merges in another pane, and leaves this one closed if it was.
func (p *pane) take(other *pane) error {
	wasClosed := p.counts == nil
	if err := errors.Join(p.open(), other.open()); err != nil {
		return err
	}
	p.rows += other.rows
	if err := p.counts.Merge(other.counts); err != nil {
		return err
	}
	if !wasClosed {
		return nil
	}
	return p.close()
}

// continueFrom makes a pane what loading its state would give. A state has fewer counters than a summary
// in memory, so otherwise replaying the journal after a crash could give lower counts than were shown.
func (p *pane) continueFrom(state []byte) error {
	about, err := p.counts.Describe()
	isTrimmed := about.Capacity > 0 && about.MaxError > 0 && about.Tau == 0
	if err != nil || !isTrimmed {
		return err
	}
	p.counts = nil
	p.encoded = state
	return p.open()
}
