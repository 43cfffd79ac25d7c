package live

import (
	"errors"
	"maps"
)

const (
	// mostPanesAhead bounds the memory that rows from the future take. It is ten windows.
	mostPanesAhead = 10 * panesPerWindow
	// The rows that were too far ahead are due so many panes before the first of them.
	recountPanesAhead = panesPerWindow
)

// DatedSkips is what a counter that is dated and follows deletes knows of its skipped rows.
// The tags are part of the stored format.
//
// A row that was too far ahead comes within the limit as time passes, and its delete must not be subtracted then.
// So every row from FuturePane on is skipped, until all of them are deleted or the table is counted again.
type DatedSkips struct {
	// ByPane lets the other skipped rows leave the number with their pane, after which their deletes are ignored.
	ByPane        map[int64]int64 `json:"by_pane,omitempty"`
	HasFutureRows bool            `json:"has_far,omitempty"`
	FuturePane    int64           `json:"far_pane,omitempty"`
	FutureRows    int64           `json:"far_rows,omitempty"`
}

func (d *DatedSkips) addInPane(pane, rows int64) {
	if d.ByPane == nil {
		d.ByPane = map[int64]int64{}
	}
	d.ByPane[pane] += rows
}

func (d *DatedSkips) addFutureRows(pane, rows int64) {
	if !d.HasFutureRows || pane < d.FuturePane {
		d.FuturePane = pane
	}
	d.HasFutureRows = true
	d.FutureRows += rows
}

func (d *DatedSkips) merge(other DatedSkips) {
	for pane, rows := range other.ByPane {
		d.addInPane(pane, rows)
	}
	if other.HasFutureRows {
		d.addFutureRows(other.FuturePane, other.FutureRows)
	}
}

func (d *DatedSkips) isInSkippedFuture(pane int64) bool {
	return d.HasFutureRows && pane >= d.FuturePane
}

func (s *Spec) hasDatedSkips() bool { return s.IsDated && s.FollowsDeletes }

// skipInPane is skip for a row that has a pane.
func (c *Counter) skipInPane(pane int64, g *group, cause error, subtract bool) {
	c.skip(g, cause, subtract)
	if c.spec.hasDatedSkips() {
		c.skips.Dated.addInPane(pane, signOf(subtract))
	}
}

// skipPanes records as skipped what a group has counted, when the group is given up.
func (c *Counter) skipPanes(g *group) {
	for at, p := range g.panes {
		c.skips.Rows += p.rows
		if c.spec.hasDatedSkips() {
			c.skips.Dated.addInPane(at, p.rows)
		}
	}
}

func (c *Counter) isTooFarAhead(pane int64) bool {
	ahead := int64(mostPanesAhead)
	if c.spec.Bucket != 0 { // those ahead are closed, and take no memory
		ahead = mostBuckets
	}
	return pane > c.clock.current+ahead || c.skips.Dated.isInSkippedFuture(pane)
}

func (c *Counter) skipFutureRow(pane int64, row Row, subtract bool) {
	c.skip(nil, errors.New(row.DescribeTime()+", which is too far in the future"), subtract)
	if c.spec.hasDatedSkips() {
		c.skips.Dated.addFutureRows(pane, signOf(subtract))
		c.clearFuturePaneIfEmpty()
	}
}

func (c *Counter) clearFuturePaneIfEmpty() {
	if c.skips.Dated.FutureRows == 0 {
		c.skips.Dated = DatedSkips{ByPane: c.skips.Dated.ByPane}
	}
}

// skipCountedFutureRows follows the merge of two counters. One may have skipped rows as too far ahead
// in whose panes the other, being later, has counted. Those counts become skipped rows too.
func (c *Counter) skipCountedFutureRows() {
	dated := &c.skips.Dated
	if !dated.HasFutureRows {
		return
	}
	for _, g := range c.groups {
		for at, p := range g.panes {
			if dated.isInSkippedFuture(at) {
				c.skips.Rows += p.rows
				dated.FutureRows += p.rows
				g.dropPane(at)
			}
		}
	}
	for at, rows := range dated.ByPane {
		if dated.isInSkippedFuture(at) {
			dated.FutureRows += rows
			delete(dated.ByPane, at)
		}
	}
	c.clearFuturePaneIfEmpty()
}

// expireSkips takes the rows of the panes that have left off the number skipped.
func (c *Counter) expireSkips() {
	byPane := c.skips.Dated.ByPane
	maps.DeleteFunc(byPane, func(_, rows int64) bool { return rows == 0 })
	for at, rows := range byPane {
		if at < c.clock.oldest {
			c.skips.Rows -= rows
			c.changed = true
			delete(byPane, at)
		}
	}
}

// FutureRowsAreDue reports whether rows that were skipped as too far ahead will soon belong in the answers.
// Only counting the table again brings them in.
func (c *Counter) FutureRowsAreDue() bool {
	return c.skips.Dated.isInSkippedFuture(c.clock.current + recountPanesAhead)
}
