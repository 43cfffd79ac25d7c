package pgsink

import (
	"fmt"
	"strings"
	"time"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/live"
	"github.com/freqsql/freqsql/pgsink/internal/pgexpr"
	"github.com/freqsql/freqsql/pgsink/internal/pgvalue"
)

// liveSpec needs the plan's call to be bound.
func (p *plan) liveSpec() *live.Spec {
	s := &live.Spec{
		Call: p.aggregate, Bound: p.bound, Periods: p.periods(), IsDated: p.time != nil,
		FollowsDeletes: p.Count == countRows, MaxGroups: p.MaxGroups, GroupName: p.groupBy,
	}
	for _, arg := range p.aggregate.Args {
		s.ArgumentNames = append(s.ArgumentNames, p.describeTerm(arg.Column))
	}
	return s
}

// A counter counts rows that have a plan's terms, in Postgres's text format.
type counter struct {
	*live.Counter
	row textRow
}

// reading has a counter read its rows as the plan says.
func (p *plan) reading(counts *live.Counter) *counter {
	return &counter{Counter: counts, row: textRow{plan: p}}
}

func (p *plan) newCounter() *counter { return p.reading(live.NewCounter(p.live)) }

func (c *counter) plan() *plan { return c.row.plan }

// replan is for a plan under which the items mean the same, although a column's type may call for another codec.
func (c *counter) replan(p *plan) { c.row.plan = p }

// countRow skips a row that cannot be counted. After an error the counter is of no use.
func (c *counter) countRow(terms [][]byte, committed time.Time, subtract bool) error {
	c.row.terms = terms
	c.row.committed = committed
	if in := c.row.plan.time; in != nil {
		c.row.time = terms[in.place]
	}
	return c.Count(&c.row, committed, subtract)
}

// countOutcome counts what the plan's program gave for a row, if it passed the filter.
func (c *counter) countOutcome(o pgexpr.Outcome, storedTime []byte, committed time.Time, subtract bool) error {
	switch {
	case o.Err != nil:
		c.skipFailed(storedTime, committed, o.Err, subtract)
	case o.Values != nil:
		return c.countRow(o.Values, committed, subtract)
	}
	return nil
}

// skipFailed skips a row on which an expression failed.
func (c *counter) skipFailed(storedTime []byte, committed time.Time, cause error, subtract bool) {
	if !c.row.plan.hasStoredTime() {
		c.Skip(cause, subtract)
		return
	}
	c.row.time = storedTime
	c.SkipDated(&c.row, committed, cause, subtract)
}

// A textRow is a [live.Row]. A nil text is NULL.
type textRow struct {
	plan      *plan
	terms     [][]byte
	time      []byte
	committed time.Time
}

func (r *textRow) text(in *input) []byte {
	if in.place == fromCommitTime {
		return r.committed.UTC().AppendFormat(nil, "2006-01-02 15:04:05.999999-07")
	}
	return r.terms[in.place]
}

func (r *textRow) Time() (unixMicro int64, isNull bool, err error) {
	if r.time == nil {
		return 0, true, nil
	}
	unixMicro, err = pgvalue.UnixMicro(r.time)
	if err != nil {
		return 0, false, fmt.Errorf("the column %s: %w", quoted(r.plan.timeColumn), err)
	}
	return unixMicro, false, nil
}

func (r *textRow) DescribeTime() string {
	return fmt.Sprintf("the column %s has %s", quoted(r.plan.timeColumn), quoted(string(r.time)))
}

func (r *textRow) AppendGroupKey(dst []byte) (_ []byte, isNull bool, err error) {
	text := r.text(r.plan.group)
	if text == nil {
		return dst, true, nil
	}
	if len(text) > core.MaxItemBytes {
		return dst, false, fmt.Errorf("a group's key has %d bytes; the limit is %d", len(text), core.MaxItemBytes)
	}
	dst, err = r.plan.group.codec.AppendKey(dst, text)
	return dst, false, err
}

func (r *textRow) GroupKey() (core.Item, error) {
	codec := r.plan.group.codec
	key, err := decodeOne(codec, r.text(r.plan.group))
	if err != nil {
		return core.Item{}, err
	}
	return core.Text(strings.Clone(codec.Show(key))), nil
}

func (r *textRow) AppendArgument(column *core.Column, argument int) error {
	in := &r.plan.inputs[argument]
	return in.codec.Append(column, r.text(in))
}
