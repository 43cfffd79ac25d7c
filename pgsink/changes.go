package pgsink

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/pgsink/internal/pgdb"
	"github.com/freqsql/freqsql/pgsink/internal/plan"
	"github.com/freqsql/freqsql/pgsink/internal/store"
	"github.com/freqsql/freqsql/udf"
)

// A Comparison lists what rose and fell from one span to the next.
type Comparison struct {
	// Earlier and Later are of one length, and have no groups.
	Earlier, Later Span
	// Groups are in the order of their keys. One in which nothing changed is left out.
	Groups []ChangedGroup
	// CountedFrom is the start of the first bucket that is known to have been counted whole, or zero if there is none.
	// Against an earlier time, every item would seem to rise.
	CountedFrom time.Time
}

// A ChangedGroup has one group's changes in the order of summary_changes, with their items as text.
type ChangedGroup struct {
	Key     core.Item // as in a [Group]
	Changes []core.Change
}

// Compare lists, for each group, the items that rose and fell most in a span, against the span of the same length
// just before it. It lists the summary's k, or else 10. A zero to is the end of the current bucket,
// and a zero from is one bucket before to.
func (c *Client) Compare(ctx context.Context, name string, from, to time.Time) (comparison Comparison, err error) {
	return c.readComparison(ctx, name, store.AllGroups, from, to)
}

// GroupCompare is [Client.Compare] for the one group with that key.
func (c *Client) GroupCompare(ctx context.Context, name string, key core.Item, from, to time.Time) (Comparison, error) {
	return c.readComparison(ctx, name, store.OnlyGroup(key), from, to)
}

func (c *Client) readComparison(
	ctx context.Context, name string, only store.GroupFilter, from, to time.Time,
) (comparison Comparison, err error) {
	if err := checkSpan(from, to); err != nil {
		return Comparison{}, err
	}
	err = c.readSummary(ctx, name, func(stored store.Record, _ int) (err error) {
		comparison, err = c.compare(ctx, stored, only, from, to)
		return err
	})
	return comparison, err
}

func (c *Client) compare(
	ctx context.Context, stored store.Record, only store.GroupFilter, from, to time.Time,
) (out Comparison, err error) {
	r, err := parseBucketed(stored)
	if err != nil {
		return out, err
	}
	p, err := plan.NewUnchecked(ctx, c.conn, r, stored.TableName)
	if err != nil {
		return out, err
	}
	if to.IsZero() {
		asOf, err := store.ReadAsOf(ctx, c.conn)
		if err != nil {
			return out, err
		}
		to = r.Periods().PaneStart(r.Periods().PaneAt(asOf) + 1)
	}
	if from.IsZero() {
		from = to.Add(-time.Nanosecond)
	}
	if err := checkSpan(from, to); err != nil {
		return out, err
	}
	var earlier, later map[core.Item][]byte
	out.Later, later, err = c.readStates(ctx, stored, p, only, from, to)
	if err != nil {
		return out, err
	}
	start := out.Later.From
	out.Earlier, earlier, err = c.readStates(ctx, stored, p, only, start.Add(-out.Later.To.Sub(start)), start)
	if err != nil {
		return out, err
	}
	keys := slices.AppendSeq(slices.Collect(maps.Keys(earlier)), maps.Keys(later))
	slices.SortFunc(keys, func(a, b core.Item) int {
		return cmp.Or(cmp.Compare(a.Kind(), b.Kind()), strings.Compare(a.Text(), b.Text()))
	})
	for _, key := range slices.Compact(keys) {
		changes, err := p.ListChanges(earlier[key], later[key])
		if err != nil {
			return out, err
		}
		if len(changes) > 0 {
			out.Groups = append(out.Groups, ChangedGroup{key, changes})
		}
	}
	out.CountedFrom, err = c.countedFrom(ctx, stored)
	return out, err
}

// countedFrom allows that a summary by the time of commits was added in the course of its first bucket.
func (c *Client) countedFrom(ctx context.Context, stored store.Record) (time.Time, error) {
	first, err := pgdb.QueryOne[*int64](
		ctx,
		c.conn,
		"SELECT min(pane) FROM freqsql.panes WHERE summary_id = $1",
		stored.ID,
	)
	if first == nil || err != nil {
		return time.Time{}, err
	}
	if stored.Time == "" {
		return stored.Periods().PaneStart(*first + 1), nil
	}
	return stored.Periods().PaneStart(*first), nil
}

// readStates returns the state of each group over a span, by its key.
func (c *Client) readStates(
	ctx context.Context, stored store.Record, p *plan.Plan, only store.GroupFilter, from, to time.Time,
) (Span, map[core.Item][]byte, error) {
	span, buckets, err := c.findBuckets(ctx, stored, from, to)
	if err != nil {
		return span, nil, err
	}
	buckets.Only = only
	states := map[core.Item][]byte{}
	err = mergeBuckets(ctx, c.conn, p, buckets, func(key core.Item, counts *udf.Accumulator) (err error) {
		states[key], err = counts.State()
		return err
	})
	return span, states, err
}
