package live

import "time"

// A dated row goes to the pane of its own time. A row whose time is:
//   - NULL, or before the oldest pane, is ignored, and so is its delete;
//   - in a final bucket is skipped, and its delete is ignored;
//   - unreadable, or too far ahead (see DatedSkips), is skipped;
//   - in a pane after the current one is counted there, but answers leave that pane out until its time comes.
//
// Each pane knows how many rows it has counted. A group's rows are the sum of those, and so leave with their panes.

// countDated is Count for dated rows. They are buffered by group and pane, so their order does not matter.
func (c *Counter) countDated(row Row, committed time.Time, subtract bool) error {
	if c.buffer.isFull() {
		if err := c.Flush(); err != nil {
			return err
		}
	}
	oldestBefore := c.clock.oldest
	pane, hasPane := c.placeRow(row, committed, subtract)
	c.mayHaveEmptyGroups = c.mayHaveEmptyGroups || c.clock.oldest != oldestBefore
	if !hasPane {
		return nil
	}
	c.pane = pane
	g, refusal := c.groupOf(row, committed, subtract)
	switch {
	case g == nil:
		c.skipInPane(pane, nil, refusal, subtract)
	case g.missedPane != 0 && pane <= g.missedPane:
		// The pane is never shown, and a delete may be of a row that was refused.
		c.skipInPane(pane, nil, c.tooManyGroups(), subtract)
		c.mayHaveEmptyGroups = true
	default:
		c.bufferRow(g, row, committed, subtract)
	}
	return nil
}

// placeRow returns the pane for a row's time. If there is none, the row has been ignored or skipped.
func (c *Counter) placeRow(row Row, committed time.Time, subtract bool) (pane int64, hasPane bool) {
	c.clock.advance(c.spec.Periods, committed)
	unixMicro, isNull, err := row.Time()
	if isNull {
		return 0, false
	}
	if err != nil {
		c.skip(nil, err, subtract)
		return 0, false
	}
	pane = c.spec.PaneOf(unixMicro)
	if pane < c.clock.oldest {
		return 0, false
	}
	if c.isFinal(pane) {
		c.skipLateRow(pane, row, subtract)
		return 0, false
	}
	if c.isTooFarAhead(pane) {
		c.skipFutureRow(pane, row, subtract)
		return 0, false
	}
	return pane, true
}

// SkipDated is [Counter.Skip] for a row of which only the time can be read. Like any other dated row,
// it is ignored if that time is NULL or too old.
func (c *Counter) SkipDated(row Row, committed time.Time, cause error, subtract bool) {
	pane, hasPane := c.placeRow(row, committed, subtract)
	if hasPane {
		c.skipInPane(pane, nil, cause, subtract)
	}
}
