package plan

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
func (p *Plan) liveSpec() *live.Spec {
	s := &live.Spec{
		Call: p.Aggregate, Bound: p.Bound, Periods: p.Periods(), IsDated: p.time != nil,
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
}

// Reading has a counter read its rows as the plan says.
func (p *Plan) Reading(counts *live.Counter) *Counter {
	return &Counter{Counter: counts, row: textRow{plan: p}}
}

// NewCounter returns an empty counter for the plan's rows.
func (p *Plan) NewCounter() *Counter { return p.Reading(live.NewCounter(p.Live)) }

func (c *Counter) Plan() *Plan { return c.row.plan }

// Replan is for a plan under which the items mean the same, although a column's type may call for another codec.
func (c *Counter) Replan(p *Plan) { c.row.plan = p }

// CountRow skips a row that cannot be counted. After an error the counter is of no use.
func (c *Counter) CountRow(terms [][]byte, committed time.Time, subtract bool) error {
	c.row.terms = terms
	c.row.committed = committed
	if in := c.row.plan.time; in != nil {
		c.row.time = terms[in.place]
	}
	return c.Count(&c.row, committed, subtract)
}

// CountOutcome counts what the plan's program gave for a row, if it passed the filter.
func (c *Counter) CountOutcome(o pgexpr.Outcome, storedTime []byte, committed time.Time, subtract bool) error {
	switch {
	case o.Err != nil:
		c.SkipFailed(storedTime, committed, o.Err, subtract)
	case o.Values != nil:
		return c.CountRow(o.Values, committed, subtract)
	}
	return nil
}

// SkipFailed skips a row on which an expression failed.
func (c *Counter) SkipFailed(storedTime []byte, committed time.Time, cause error, subtract bool) {
	if !c.row.plan.HasStoredTime() {
		c.Skip(cause, subtract)
		return
	}
	c.row.time = storedTime
	c.SkipDated(&c.row, committed, cause, subtract)
}

// A textRow is a [live.Row]. A nil text is NULL.
type textRow struct {
	plan      *Plan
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
		return 0, false, fmt.Errorf("the column %s: %w", Quoted(r.plan.TimeColumn), err)
	}
	return unixMicro, false, nil
}

func (r *textRow) DescribeTime() string {
	return fmt.Sprintf("the column %s has %s", Quoted(r.plan.TimeColumn), Quoted(string(r.time)))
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
