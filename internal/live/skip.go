package live

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/columnar"
	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/internal/weights"
	"github.com/freqsql/freqsql/udf"
)

// A row that cannot be counted is skipped, and the rest of its batch still counts.
//
// Most such rows are refused for their own values, so the delete of one is refused too, and takes it off
// the number skipped. A row can also be refused because the summary is full, as when the sum of weights
// would overflow. A later delete may or may not be of that row, so the table must then be counted again.

// Skips is what a counter has left out. The host stores it with the counts.
type Skips struct {
	Rows int64
	// Reason is why the latest was skipped.
	Reason string
	// WasFull says that a row was skipped which an empty summary would have taken.
	WasFull bool
	Refused Refusals
	Dated   DatedSkips
}

// ErrNeedsRecount says that the counts can be trusted again only if the table is counted afresh.
var ErrNeedsRecount = errors.New("the rows must be counted again")

var errDeleteWhenFull = fmt.Errorf("%w: one was deleted while the summary was too full to count every row",
	ErrNeedsRecount)

func (s Skips) clone() Skips {
	s.Refused = slices.Clone(s.Refused)
	s.Dated.ByPane = maps.Clone(s.Dated.ByPane)
	return s
}

func (s *Skips) merge(other Skips, periods Periods) {
	s.Rows += other.Rows
	s.WasFull = s.WasFull || other.WasFull
	if other.Reason != "" {
		s.Reason = other.Reason
	}
	s.Refused.merge(other.Refused, periods)
	s.Dated.merge(other.Dated)
}

// skipAdvice removes advice that does not apply to a row that has been skipped.
var skipAdvice = strings.NewReplacer(
	", or set invalid=skip in the options", "",
	", hierarchy=domain or invalid=skip", " or hierarchy=domain",
)

// Skips returns a copy of what has been left out, as far as the buffered rows have been counted.
func (c *Counter) Skips() Skips {
	skips := c.skips.clone()
	skips.Reason = skipAdvice.Replace(skips.Reason)
	if skips.Rows == 0 {
		skips.Reason = ""
	}
	return skips
}

// Skip records a row that the host could not read, or the delete of one.
func (c *Counter) Skip(cause error, subtract bool) { c.skip(nil, cause, subtract) }

// skip records a row that is left out, or the delete of one. The group is nil if the row is in none.
func (c *Counter) skip(g *group, cause error, subtract bool) {
	isReportedApart := c.spec.ReportsGroupLimitApart && errors.Is(cause, c.groupLimitErr)
	if !subtract && !isReportedApart {
		c.skips.Reason = cause.Error()
	}
	if g != nil {
		g.skipped += signOf(subtract)
	}
	// A state from an earlier version may hold rows that invalid=skip left out unrecorded.
	c.skips.Rows = max(c.skips.Rows+signOf(subtract), 0)
	c.changed = true
}

// A target is where rows are counted.
type target struct {
	pane *pane
	// window is nil, or all of the group's panes merged. A row that it refuses is skipped.
	window *udf.Accumulator
}

// windowToCheck merges a group's panes if rows might suit their own pane, yet keep it from merging with the others.
func (c *Counter) windowToCheck(g *group) (*udf.Accumulator, error) {
	mayNotMerge := c.hasHugeWeight || c.spec.Call.Takes(udf.Stored)
	if c.spec.Window == 0 || !mayNotMerge {
		return nil, nil
	}
	return g.mergePanes(c.spec, func(*pane) bool { return true })
}

// countBatch adds rows or subtracts them, and skips those that are refused.
// A refused batch changes nothing, so its halves are tried in turn. States merge one by one, so they come singly.
func (c *Counter) countBatch(into target, batch []core.Column, subtract bool) error {
	rows := rowsIn(batch)
	if rows == 1 || !c.spec.Call.Takes(udf.Stored) {
		err := into.countAllOrNone(batch, subtract)
		if errors.Is(err, core.ErrUnmatched) {
			return fmt.Errorf("%w: a row was deleted that had not been counted", ErrNeedsRecount)
		}
		if err == nil || !isAboutValues(err) {
			return err
		}
		if rows == 1 {
			return c.skipRefused(into.pane, batch, err, subtract)
		}
	}
	if err := c.countBatch(into, columnar.SliceBatch(nil, batch, 0, rows/2), subtract); err != nil {
		return err
	}
	return c.countBatch(into, columnar.SliceBatch(nil, batch, rows/2, rows), subtract)
}

func (t target) countAllOrNone(batch []core.Column, subtract bool) error {
	if t.window != nil && !subtract {
		if err := t.window.Add(batch); err != nil {
			return err
		}
	}
	return t.pane.count(batch, subtract)
}

func isAboutValues(err error) bool {
	kinds := []error{core.ErrInvalid, core.ErrLimit, core.ErrOverflow, core.ErrCorrupt, core.ErrMismatch}
	return slices.ContainsFunc(kinds, func(kind error) bool { return errors.Is(err, kind) })
}

func (c *Counter) skipRefused(into *pane, row []core.Column, cause error, subtract bool) error {
	mayBeFull := errors.Is(cause, core.ErrOverflow) || errors.Is(cause, core.ErrLimit)
	needsCheck := c.spec.FollowsDeletes && (subtract || mayBeFull)
	if needsCheck && c.spec.Bound.Start().Add(row) == nil {
		if subtract {
			return errDeleteWhenFull
		}
		c.skips.WasFull = true
	}
	c.skipInPane(into.at, into.group, cause, subtract)
	return nil
}

// checkWeight refuses an integer so near the limit of a sum, such as a placeholder
// of 2⁶³−1, that it would be counted and the ordinary rows after it skipped.
func (c *Counter) checkWeight(column *core.Column) error {
	const huge, hugeReal = 1 << 53, 1e290
	last := column.Len() - 1
	if weights.IsNull(column, last) {
		return nil
	}
	weight, invalid := weights.At(column, last) // the accumulator reports one that is no number
	size := math.Abs(weight.Float())
	isHuge := invalid == nil && (size > hugeReal || size > huge && !weight.IsFloat())
	if isHuge && !weight.IsFloat() && size > math.MaxInt64-huge {
		return fault.New(core.ErrOverflow, "the weight %v would overflow the sum of weights", weight)
	}
	c.hasHugeWeight = c.hasHugeWeight || isHuge
	return nil
}
