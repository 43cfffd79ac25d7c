package live

import (
	"crypto/sha256"
	"time"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/udf"
)

// A Counter counts rows for one summary, by group and pane.
type Counter struct {
	spec       *Spec
	groups     map[string]*group // by id
	changed    bool              // since the last store
	subtracted bool
	clock      clock
	journal    journalPosition
	buckets    storedBuckets
	buffer     buffer
	pane       int64 // of the last row

	// backfill is set while rows of other parts are still to be merged in.
	backfill *Backfill

	skips              Skips
	hasHugeWeight      bool
	arrivals           int64 // of groups
	mayHaveEmptyGroups bool
	groupLimitErr      error
	idBuffer           []byte
}

// NewCounter returns a counter of no rows, which replaces whatever is stored for its summary.
func NewCounter(spec *Spec) *Counter {
	return &Counter{spec: spec, groups: map[string]*group{}, changed: true, clock: newClock()}
}

// HasChanged reports whether there is something to store.
func (c *Counter) HasChanged() bool { return c.changed }

// HasSubtracted reports whether a row has been taken back since the counter was made.
func (c *Counter) HasSubtracted() bool { return c.subtracted }

// HasGroup reports whether the group with an id is kept.
func (c *Counter) HasGroup(id string) bool { return c.groups[id] != nil }

// Now returns the latest time that the counter has been told of.
func (c *Counter) Now() time.Time { return c.clock.now }

// Count adds a row, or takes one back. It skips a row that cannot be counted, and keeps no reference to the row.
// After an error the counter is of no use.
func (c *Counter) Count(row Row, committed time.Time, subtract bool) error {
	if c.spec.IsDated {
		return c.countDated(row, committed, subtract)
	}
	pane := c.spec.PaneAt(committed)
	if pane != c.pane || c.buffer.isFull() {
		if err := c.Flush(); err != nil {
			return err
		}
		c.mayHaveEmptyGroups = c.mayHaveEmptyGroups || pane != c.pane
		c.pane = pane
	}
	g, refusal := c.groupOf(row, committed, subtract)
	if g == nil {
		c.skip(nil, refusal, subtract)
		return nil
	}
	g.rows += signOf(subtract)
	if subtract && g.rows == 0 {
		c.mayHaveEmptyGroups = true
	}
	c.bufferRow(g, row, committed, subtract)
	return nil
}

// groupOf returns the row's group, or else why it has none.
func (c *Counter) groupOf(row Row, committed time.Time, subtract bool) (*group, error) {
	id, err := c.groupID(row)
	if err != nil {
		return nil, err
	}
	if g := c.groups[string(id)]; g != nil {
		return g, nil
	}
	arrival := c.admit(id, committed)
	if arrival == 0 {
		c.refuse(id, signOf(subtract), c.pane)
		return nil, c.tooManyGroups()
	}
	g := &group{id: string(id), panes: map[int64]*pane{}, arrival: arrival, lastShown: c.clock.current}
	if c.spec.HasPanes() && c.backfill == nil { // a backfill refuses all of a group's rows or none
		g.missedPane = c.skips.Refused.of(id)
	}
	if len(id) > 0 {
		g.key, err = row.GroupKey()
		if err != nil {
			return nil, err
		}
	}
	c.groups[g.id] = g
	return g, nil
}

// groupID is part of the stored format. It is empty for NULL and without groups, and valid until the next call.
func (c *Counter) groupID(row Row) ([]byte, error) {
	const plainKey, hashedKey = 1, 2
	if c.spec.GroupName == "" {
		return nil, nil
	}
	id, isNull, err := row.AppendGroupKey(append(c.idBuffer[:0], plainKey))
	if isNull || err != nil {
		return nil, err
	}
	if len(id) > sha256.Size { // an index cannot hold a long key
		sum := sha256.Sum256(id)
		id = append(append(id[:0], hashedKey), sum[:]...)
	}
	c.idBuffer = id
	return id, nil
}

// Expire moves the clock on. It drops the panes that are then too old, and the groups with nothing left.
func (c *Counter) Expire(now time.Time) {
	c.clock.advance(c.spec.Periods, now)
	oldest := c.clock.oldest
	c.expireSkips()
	c.expireRefusals(oldest)
	c.mayHaveEmptyGroups = false
	for id, g := range c.groups {
		if g.missedPane != 0 && g.missedPane < oldest {
			g.missedPane = 0
			g.changed = true
			g.saved.requireSave() // only a save shows it again
		}
		if c.spec.HasPanes() {
			g.dropPanesBefore(oldest)
		}
		if c.spec.IsDated {
			g.showThrough(c.clock.current)
		}
		if c.isEmpty(g) {
			delete(c.groups, id)
			c.changed = true
		}
		c.changed = c.changed || g.changed
	}
	c.noticeNewBucket()
}

func (c *Counter) isEmpty(g *group) bool {
	hasBufferedRows := g.lastRun != nil
	if c.spec.IsDated && hasBufferedRows { // they are not yet in g.rows
		return false
	}
	hasPanes := len(g.panes) > 0 || hasBufferedRows || g.keepsBuckets(c.clock.oldest)
	if c.spec.FinalAfter != 0 { // g.rows lacks the final buckets from before a recount
		return !hasPanes
	}
	return g.rows == 0 || !hasPanes
}

// Totals visits the key and the counts of each group, in no order, for a counter without panes.
// Without groups it visits one even if no row came. No rows may be buffered.
func (c *Counter) Totals(visit func(key core.Item, counts *udf.Accumulator) error) error {
	if c.spec.GroupName == "" && len(c.groups) == 0 {
		return visit(core.Item{}, c.spec.Bound.Start())
	}
	for _, g := range c.groups {
		if err := visit(g.key, g.paneAt(0, c.spec).counts); err != nil {
			return err
		}
	}
	return nil
}
