package livetable

import (
	"fmt"
	"maps"
	"math"
	"time"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/internal/live"
	"github.com/freqsql/freqsql/udf"
)

// A head is the end of the journal, as a transaction sees it.
type head struct {
	id, tag int64
	// stamp changes with each fold.
	stamp int64
	// earlierTag is that of the row that was asked about, or NULL if it is gone.
	earlierTag core.Item
}

func (t *Table) readHead(earlierID int64) (head, error) {
	rows, err := t.db.rows(t.headQuery, core.Int(earlierID))
	if err != nil {
		return head{}, err
	}
	if len(rows) == 0 {
		return head{}, t.outOfStep("its journal has been emptied by hand")
	}
	return head{rows[0][0].Int(), rows[0][1].Int(), rows[0][2].Int(), rows[0][3]}, nil
}

func (t *Table) writeHeadQuery() string {
	return fmt.Sprintf("SELECT freqsql_id, freqsql_tag, (SELECT stamp FROM %[2]s), "+
		"(SELECT freqsql_tag FROM %[1]s WHERE freqsql_id = ?) FROM %[1]s ORDER BY freqsql_id DESC LIMIT 1",
		t.table(journal), t.table(ledgers))
}

// An origin is where a cache has its counts from.
type origin uint8

const (
	fromPanes origin = iota
	// fromSourceForPast is for a time of which the panes have lost rows, or have later ones.
	fromSourceForPast
	fromSourceForRecount
)

// A cache is what one connection has read of a live table, up to a head, for some panes.
type cache struct {
	*Table
	origin      origin
	head        head
	first, last int64
	directory   *directory
	stored      journalPlace     // how far the panes had the journal when the directory was read
	views       map[string]*view // by the group's id
	// The changes that are due by now are counted, and the others are not, while now stays from newest to nextDue.
	now, newest, nextDue int64
}

// A view is one group's counts.
type view struct {
	tally *live.Tally // nil if it was given up to save memory
	bytes int64
	// The answer is current unless isStale, or the counts decay.
	rows         []udf.Row
	skipped      int64
	keepsNoItems bool
	isStale      bool
}

// A moment is the time that a read is for.
type moment struct {
	time.Time
	isGiven bool
}

// refresh brings the cache up to what the transaction sees.
func (t *Table) refresh(at moment) error {
	c := t.cache
	var earlierID int64
	if c != nil {
		earlierID = c.head.id
	}
	now, err := t.readHead(earlierID)
	if err != nil {
		return err
	}
	if c == nil || now.earlierTag != core.Int(c.head.tag) || !c.suits(at) {
		return t.load(now, at, false)
	}
	c.now = at.UnixMicro()
	return c.follow(now)
}

func (c *cache) suits(at moment) bool {
	first, last := c.panesAt(at.Time)
	hasSameRows := at.UnixMicro() < c.nextDue && (at.UnixMicro() >= c.newest || c.argumentWith(udf.Time) < 0)
	return first == c.first && last == c.last && hasSameRows && (at.isGiven || c.origin != fromSourceForPast)
}

// load starts a new cache.
func (t *Table) load(now head, at moment, recounts bool) error {
	d, err := t.readLedger()
	if err != nil {
		return err
	}
	c := &cache{
		Table: t, head: now, views: map[string]*view{},
		now: at.UnixMicro(), newest: math.MinInt64, nextDue: math.MaxInt64,
	}
	c.first, c.last = t.panesAt(at.Time)
	isPast := c.first < d.KeptFrom || at.UnixMicro() < d.Newest && t.argumentWith(udf.Time) >= 0
	switch {
	case t.spec.FollowsDeletes && (recounts || d.NeedsRecount):
		c.origin = fromSourceForRecount
	case d.NeedsRecount:
		return fault.New(core.ErrCorrupt, "its stored counts cannot be read")
	case isPast && at.isGiven && t.spec.FollowsDeletes:
		c.origin = fromSourceForPast
	case isPast && at.isGiven:
		return invalid("at is %s, of which it no longer has the counts; want a later time, or count = rows",
			at.UTC().Format(time.RFC3339))
	}
	t.cache = c
	if c.origin == fromPanes {
		return c.readDirectory()
	}
	c.directory = t.newDirectory()
	c.directory.keepFrom(c.first)
	return t.visitSource(c.admitAndCount)
}

// readDirectory reads it as a fold of the whole journal would leave it.
func (c *cache) readDirectory() (err error) {
	c.directory, err = c.readLedger()
	if err != nil {
		return err
	}
	if c.directory.NeedsRecount {
		return live.ErrNeedsRecount
	}
	if err := c.readGroups(c.directory); err != nil {
		return err
	}
	c.stored = c.directory.journalPlace
	c.newest = max(c.newest, c.directory.Newest)
	if c.argumentWith(udf.Time) >= 0 {
		next, err := c.db.rows(
			"SELECT due FROM "+c.table(rowsAhead)+" WHERE due > ? ORDER BY due LIMIT 1",
			core.Int(c.now),
		)
		if err != nil {
			return err
		}
		if len(next) > 0 {
			c.nextDue = min(c.nextDue, next[0][0].Int())
		}
	}
	return c.visitUnfolded(func(changes []change) error {
		c.admit(changes)
		return nil
	})
}

// visitUnfolded visits all the changes that the panes lack.
func (c *cache) visitUnfolded(visit func([]change) error) error {
	due := c.newChangeList()
	if err := due.addDue(c.now, -1); err != nil {
		return err
	}
	if err := due.flush(visit); err != nil {
		return err
	}
	return c.visitJournal(c.stored, c.head.id, visit)
}

// follow reads what the journal has gained.
func (c *cache) follow(now head) error {
	earlier := c.head
	c.head = now
	if now.stamp == earlier.stamp || c.origin != fromPanes {
		return c.visitJournal(placeAt(earlier.id), now.id, c.admitAndCount)
	}
	err := c.visitJournal(
		placeAt(earlier.id),
		now.id,
		func(changes []change) error { return c.count(changes, c.views) },
	)
	if err != nil {
		return err
	}
	return c.readDirectory()
}

// isDue notes the time of a change, so that the cache is not used where it would be wrong.
func (c *cache) isDue(ch *change) bool {
	switch {
	case ch.isSkipped || ch.due == 0:
	case ch.due > c.now:
		c.nextDue = min(c.nextDue, ch.due)
		return false
	default:
		c.newest = max(c.newest, ch.due)
	}
	return true
}

func (c *cache) admit(changes []change) {
	for i := range changes {
		ch := &changes[i]
		if c.isDue(ch) && c.directory.admit(ch) && c.origin != fromPanes && c.views[ch.group.id] == nil {
			c.views[ch.group.id] = c.newView()
		}
	}
}

func (c *cache) newView() *view { return &view{tally: live.NewTally(c.spec), isStale: true} }

func (c *cache) admitAndCount(changes []change) error {
	c.admit(changes)
	return c.count(changes, c.views)
}

// count gives each change to its group's view, if that is among some.
func (c *cache) count(changes []change, views map[string]*view) error {
	for i := range changes {
		ch := &changes[i]
		if ch.isSkipped || ch.pane < c.first || ch.pane > c.last || !c.isDue(ch) {
			continue
		}
		v := views[ch.group.id]
		switch {
		case v == nil:
			continue
		case v.tally == nil:
			delete(views, ch.group.id)
			continue
		case ch.subtract && !c.spec.Bound.CanSubtract():
			return live.ErrNeedsRecount
		}
		v.isStale = true
		if err := c.countEncoded(v.tally, ch.encoded, false); err != nil {
			return err
		}
	}
	return nil
}

// loadViews reads the counts of some groups from their panes and the journal.
func (c *cache) loadViews(wanted []*group) error {
	loaded := map[string]*view{}
	for _, g := range wanted {
		loaded[g.id] = c.newView()
		if _, err := c.loadPanes(loaded[g.id].tally, g.id, c.first, c.last); err != nil {
			return err
		}
	}
	if err := c.visitUnfolded(func(changes []change) error { return c.count(changes, loaded) }); err != nil {
		return err
	}
	maps.Copy(c.views, loaded)
	return nil
}

// limitMemory has views keep only their answers, until the rest fit. Those from the source cannot be read again.
func (c *cache) limitMemory() {
	const mostBytes = 32 << 20
	var total int64
	for id, v := range c.views {
		switch {
		case v.tally == nil || c.origin != fromPanes:
		case total == 0 || total+v.bytes <= mostBytes:
			total += v.bytes
		case v.isStale:
			delete(c.views, id)
		default:
			v.tally = nil
		}
	}
}
