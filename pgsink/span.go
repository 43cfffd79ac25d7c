package pgsink

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/internal/times"
	"github.com/freqsql/freqsql/pgsink/internal/plan"
	"github.com/freqsql/freqsql/pgsink/internal/store"
	"github.com/freqsql/freqsql/udf"
)

// A Span is the answer for several buckets together.
type Span struct {
	// From and To are the times asked for, widened to whole buckets. An open end stays zero.
	From, To time.Time
	// KeptFrom is the start of the oldest bucket that the summary keeps. Nothing before it is counted.
	KeptFrom time.Time
	// Groups are in the order of their keys. One with nothing to list in the span is left out.
	Groups []Group
}

// History merges, for each group, the buckets that overlap the time from from up to but not including to.
// A zero time leaves that end open. The bounds hold for all the rows of those buckets together.
// [Client.Status] says whether they are current, and whether changes were missed.
func (c *Client) History(ctx context.Context, name string, from, to time.Time) (Span, error) {
	return c.readSpan(ctx, name, store.AllGroups, from, to)
}

// GroupHistory is [Client.History] for the one group with that key.
func (c *Client) GroupHistory(ctx context.Context, name string, key core.Item, from, to time.Time) (Span, error) {
	return c.readSpan(ctx, name, store.OnlyGroup(key), from, to)
}

func (c *Client) readSpan(
	ctx context.Context, name string, only store.GroupFilter, from, to time.Time,
) (span Span, err error) {
	if err := checkSpan(from, to); err != nil {
		return Span{}, err
	}
	err = c.readSummary(ctx, name, func(stored store.Record, _ int) (err error) {
		span, err = c.history(ctx, stored, only, from, to)
		return err
	})
	return span, err
}

func checkSpan(from, to time.Time) error {
	if _, err := times.Of("the span's start", from); err != nil {
		return err
	}
	if _, err := times.Of("the span's end", to); err != nil {
		return err
	}
	if !to.IsZero() && !from.Before(to) {
		return plan.Invalid("the span from %s to %s is empty; want an end after the start, "+
			"since the end is not included",
			from.UTC().Format(time.RFC3339Nano), to.UTC().Format(time.RFC3339Nano))
	}
	return nil
}

func checkHasBuckets(stored store.Record) error {
	if stored.Bucket != 0 {
		return nil
	}
	return fault.New(core.ErrMismatch, "the summary %s has no buckets, "+
		"so it cannot answer for a span of time; add one with --bucket and --keep", plan.Quoted(stored.Name))
}

// parseBucketed refuses a summary that cannot list items for a span.
func parseBucketed(stored store.Record) (plan.Spec, error) {
	name := plan.Quoted(stored.Name)
	r, err := stored.Parse()
	err = cmp.Or(err, checkHasBuckets(stored))
	switch {
	case err != nil:
		return r, err
	case !r.ListsItems():
		return r, fault.New(core.ErrMismatch, "the summary %s keeps no items to list; ask it about one with estimate",
			name)
	case stored.State == store.StateFailed:
		return r, fmt.Errorf("the summary %s has failed: %s", name, stored.Message)
	}
	return r, nil
}

// findBuckets returns a span with no groups, and those of its buckets that are kept.
func (c *Client) findBuckets(
	ctx context.Context, stored store.Record, from, to time.Time,
) (Span, store.BucketSpan, error) {
	asOf, err := store.ReadAsOf(ctx, c.conn)
	span, first, last := widen(from, to, stored.Bucket)
	oldest := stored.Periods().OldestPane(asOf)
	span.KeptFrom = stored.Periods().PaneStart(oldest)
	return span, store.BucketSpan{SummaryID: stored.ID, First: max(first, oldest), Last: last}, err
}

// history runs in a transaction that only reads, perhaps on a replica, and on any version of the schema.
func (c *Client) history(
	ctx context.Context, stored store.Record, only store.GroupFilter, from, to time.Time,
) (Span, error) {
	r, err := parseBucketed(stored)
	if err != nil {
		return Span{}, err
	}
	span, buckets, err := c.findBuckets(ctx, stored, from, to)
	if err != nil {
		return Span{}, err
	}
	p, err := plan.NewUnchecked(ctx, c.conn, r, stored.TableName)
	if err != nil {
		return Span{}, err
	}
	buckets.Only = only
	p.Live.HasShares = true
	err = mergeBuckets(ctx, c.conn, p, buckets, func(key core.Item, counts *udf.Accumulator) error {
		rows, err := p.ListRows(counts, time.Time{}) // buckets do not decay
		if len(rows) > 0 {
			span.Groups = append(span.Groups, Group{key, rows})
		}
		return err
	})
	if err != nil {
		return Span{}, err
	}
	return span, nil
}

// mergeBuckets visits the counts of one group at a time.
func mergeBuckets(
	ctx context.Context, conn *pgx.Conn, p *plan.Plan, buckets store.BucketSpan,
	visit func(key core.Item, counts *udf.Accumulator) error,
) error {
	var merger *stateMerger
	var mergedKey core.Item
	finishGroup := func() error {
		if merger == nil {
			return nil
		}
		counts, err := merger.finish()
		merger = nil
		if err != nil {
			return err
		}
		return visit(mergedKey, counts)
	}
	err := store.ReadBucketStates(ctx, conn, p, buckets, func(key core.Item, state []byte) error {
		if key != mergedKey {
			if err := finishGroup(); err != nil {
				return err
			}
		}
		if merger == nil {
			merger = startMerger(p.Live.Bound)
			mergedKey = key
		}
		merger.add(state)
		return nil
	})
	lastErr := finishGroup() // also after an error, to end the merger
	if err := cmp.Or(err, lastErr); err != nil {
		return fmt.Errorf("merging the buckets of %s: %w", plan.Quoted(p.Name), err)
	}
	return nil
}

// widen returns the span of whole buckets, and the numbers of its first and last bucket.
func widen(from, to time.Time, bucket time.Duration) (span Span, first, last int64) {
	length := int64(bucket / time.Second)
	numberOf := func(t time.Time) int64 {
		number := t.Unix() / length
		if t.Unix()%length < 0 {
			number--
		}
		return number
	}
	first, last = math.MinInt64, math.MaxInt64
	if !from.IsZero() {
		first = numberOf(from)
		span.From = time.Unix(first*length, 0).UTC()
	}
	if !to.IsZero() {
		last = numberOf(to.Add(-time.Nanosecond))
		span.To = time.Unix((last+1)*length, 0).UTC()
	}
	return span, first, last
}
