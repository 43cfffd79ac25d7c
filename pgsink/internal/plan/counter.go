package plan

import (
	"math"
	"time"

	"github.com/freqsql/freqsql/internal/live"
	"github.com/freqsql/freqsql/pgsink/internal/pgexpr"
	"github.com/freqsql/freqsql/pgsink/internal/pgvalue"
)

func (p *Plan) liveSpec() *live.Spec {
	s := &live.Spec{
		Call: p.Aggregate, Periods: p.Periods(), IsDated: p.time != nil,
		FollowsDeletes: p.Count == Rows, MaxGroups: p.MaxGroups, GroupName: p.groupBy,
	}
	for _, arg := range p.Aggregate.Args {
		s.ArgumentNames = append(s.ArgumentNames, p.describeTerm(arg.Column))
	}
	return s
}

// A Counter counts rows that have a plan's terms, in Postgres's text format.
type Counter struct {
	*live.Counter
	row textRow
	// NewestPanes has, for each partition of which a summary of rows has met a row, the latest pane of one.
	// It tells whether the counts still hold once the partition is gone.
	NewestPanes map[uint32]int64
	leaf        uint32 // that the rows come from
	leafPane    int64  // its entry in NewestPanes
}

// AnyPane stands in NewestPanes for a pane that is not known.
const AnyPane = math.MaxInt64

// Reading has a counter read its rows as the plan says.
func (p *Plan) Reading(counts *live.Counter) *Counter {
	return &Counter{Counter: counts, row: textRow{plan: p}, NewestPanes: map[uint32]int64{}}
}

// NewCounter returns an empty counter for the plan's rows.
func (p *Plan) NewCounter() *Counter { return p.Reading(live.NewCounter(p.Live)) }

func (c *Counter) Plan() *Plan { return c.row.plan }

// Replan is for a plan under which the items mean the same, although a column's type may call for another codec.
func (c *Counter) Replan(p *Plan) { c.row.plan = p }

// A Change is an insert, an update or a delete, as one summary sees it.
type Change struct {
	Leaf           uint32
	Committed      time.Time
	Removed, Added Row
}

// A Row is what a plan's terms are for a row. The zero Row does not count.
type Row struct {
	pgexpr.Outcome
	// StoredTime is for when an expression has failed.
	StoredTime []byte
}

// Apply counts a change. After an error the counter is of no use.
func (c *Counter) Apply(change *Change) error {
	if c.row.plan.FinalAfter != 0 && c.isFinal(change.Removed, change.Committed) &&
		c.isFinal(change.Added, change.Committed) {
		return nil // the update of an old row is no row that came late
	}
	c.ReadFrom(change.Leaf)
	if err := c.CountOutcome(&change.Removed, change.Committed, true); err != nil {
		return err
	}
	return c.CountOutcome(&change.Added, change.Committed, false)
}

func (c *Counter) isFinal(row Row, committed time.Time) bool {
	p := c.row.plan
	if row.Values == nil || p.time == nil {
		return false
	}
	unixMicro, err := pgvalue.UnixMicro(row.Values[p.time.place])
	return err == nil && p.Live.PaneOf(unixMicro) < p.Live.FirstChangeablePane(committed)
}

// ReadFrom says which leaf the next rows are in.
func (c *Counter) ReadFrom(leaf uint32) {
	if leaf != c.leaf {
		c.leaf = leaf
		c.leafPane = math.MinInt64
	}
}

// CountRow skips a row that cannot be counted. After an error the counter is of no use.
func (c *Counter) CountRow(terms [][]byte, committed time.Time, subtract bool) error {
	c.row.terms = terms
	c.row.committed = committed
	if in := c.row.plan.time; in != nil {
		c.row.time = terms[in.place]
	}
	err := c.Count(&c.row, committed, subtract)
	c.notePane(c.row.pane)
	return err
}

// CountOutcome counts what the plan's program gave for a row, if it passed the filter.
func (c *Counter) CountOutcome(row *Row, committed time.Time, subtract bool) error {
	switch {
	case row.Err != nil:
		c.SkipFailed(row.StoredTime, committed, row.Err, subtract)
	case row.Values != nil:
		return c.CountRow(row.Values, committed, subtract)
	}
	return nil
}

// SkipFailed skips a row on which an expression failed.
func (c *Counter) SkipFailed(storedTime []byte, committed time.Time, cause error, subtract bool) {
	if !c.row.plan.HasStoredTime() {
		c.Skip(cause, subtract)
		c.notePane(AnyPane)
		return
	}
	c.row.time = storedTime
	c.SkipDated(&c.row, committed, cause, subtract)
	c.notePane(c.row.pane)
}

func (c *Counter) notePane(pane int64) {
	if pane <= c.leafPane {
		return
	}
	c.leafPane = pane
	if p := c.row.plan; p.Count == Rows && c.leaf != p.Relation.OID {
		c.raisePane(c.leaf, pane)
	}
}

func (c *Counter) raisePane(leaf uint32, pane int64) {
	if known, hasRows := c.NewestPanes[leaf]; !hasRows || pane > known {
		c.NewestPanes[leaf] = pane
	}
}

// TakePanesOf goes with merging in another counter.
func (c *Counter) TakePanesOf(other *Counter) {
	for leaf, pane := range other.NewestPanes {
		c.raisePane(leaf, pane)
	}
}

// ForgetLeaf is for a partition whose rows are gone, and were in no pane that can change.
func (c *Counter) ForgetLeaf(leaf uint32) {
	delete(c.NewestPanes, leaf)
	c.leaf = 0
}

// MayHoldRowsOf reports whether the loss of a leaf's rows at a time could change the counts.
func (c *Counter) MayHoldRowsOf(leaf uint32, now time.Time) bool {
	p := c.row.plan
	pane, hasRows := c.NewestPanes[leaf]
	isRecent := p.time == nil || pane >= p.Live.FirstChangeablePane(now)
	return leaf == p.Relation.OID || hasRows && isRecent
}
