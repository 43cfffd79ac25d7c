package live

import (
	"math"
	"time"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/call"
	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/udf"
)

const (
	panesPerWindow = 20
	mostBuckets    = 100_000
	// longestKeep keeps the number of every bucket above 0, which stands for none.
	longestKeep = 10_000 * 24 * time.Hour
)

// Periods divides time into panes: by a window, or by buckets that are kept for so long. The zero Periods has neither.
type Periods struct {
	Window, Bucket, Keep time.Duration
	// FinalAfter, unless it is 0, is how long after its end a bucket stops changing.
	FinalAfter time.Duration
}

func invalid(format string, args ...any) error { return fault.New(core.ErrInvalid, format, args...) }

// CheckBuckets refuses buckets that cannot be kept, or that the call cannot answer for.
func (p Periods) CheckBuckets(c call.Call) error {
	switch {
	case p.Bucket == 0 && p.FinalAfter != 0:
		return invalid("only buckets become final; give their length too, such as 1d, and how long to keep them")
	case p.Bucket == 0 && p.Keep == 0:
		return nil
	case p.Bucket == 0:
		return invalid("keep is %v, but there are no buckets to keep; give their length too, such as 1h", p.Keep)
	case p.Keep == 0:
		return invalid("the bucket is %v, but keep is not set; say how long to keep buckets, such as 30d", p.Bucket)
	case p.Window != 0:
		return invalid("a summary has a window or buckets, not both; " +
			"add two summaries, or merge the latest buckets when reading")
	case p.Bucket < time.Second || p.Bucket%time.Second != 0:
		return invalid("the bucket is %v; want a whole number of seconds, at least 1", p.Bucket)
	case p.Keep < p.Bucket || p.Keep%time.Second != 0:
		return invalid("keep is %v; want a whole number of seconds, at least the bucket's %v", p.Keep, p.Bucket)
	case p.FinalAfter != 0 && (p.FinalAfter < time.Second || p.FinalAfter >= p.Keep):
		return invalid("buckets are final after %v; want a second or more, and less than the %v that they are kept",
			p.FinalAfter, p.Keep)
	case p.Keep > longestKeep:
		return fault.New(core.ErrLimit, "keep is %v; the limit is %d days", p.Keep, longestKeep/(24*time.Hour))
	case p.Keep/p.Bucket > mostBuckets:
		return fault.New(core.ErrLimit, "keeping buckets of %v for %v makes %d of them; the limit is %d",
			p.Bucket, p.Keep, p.Keep/p.Bucket, mostBuckets)
	case c.Takes(udf.Time):
		return invalid("%s fades with time, so a past bucket would have no fixed answer; "+
			"use topk or heavy_hitters with buckets", c.Function.Name)
	}
	return nil
}

// HasPanes reports whether there is a window or buckets.
func (p Periods) HasPanes() bool { return p.Window != 0 || p.Bucket != 0 }

// paneMicros is the length of a pane in microseconds, or 0 if there are no panes.
func (p Periods) paneMicros() int64 {
	if p.Bucket != 0 {
		return p.Bucket.Microseconds()
	}
	return p.Window.Microseconds() / panesPerWindow
}

// PaneOf numbers the panes from 1970, so earlier ones are negative.
func (p Periods) PaneOf(unixMicro int64) int64 {
	length := p.paneMicros()
	if length == 0 {
		return 0
	}
	pane := unixMicro / length
	if unixMicro%length < 0 {
		pane--
	}
	return pane
}

// PaneAt returns the number of the pane that a time is in.
func (p Periods) PaneAt(when time.Time) int64 { return p.PaneOf(when.UnixMicro()) }

// PaneStart returns the time at which a pane begins.
func (p Periods) PaneStart(pane int64) time.Time { return time.UnixMicro(pane * p.paneMicros()).UTC() }

// OldestPane returns the first pane that is still kept at a time.
func (p Periods) OldestPane(now time.Time) int64 {
	if p.Bucket != 0 {
		return p.PaneAt(now.Add(-p.Keep))
	}
	return p.PaneAt(now) - panesPerWindow
}

// FirstChangeablePane returns the first pane that is kept, and not final, at a time.
func (p Periods) FirstChangeablePane(now time.Time) int64 {
	if p.FinalAfter != 0 {
		return p.PaneAt(now.Add(-p.FinalAfter))
	}
	return p.OldestPane(now)
}

// A clock is how far a counter's panes have moved. It never goes back, although commit times can:
// a pane that has been dropped, or that a scan left out, must not take the delete of one of its rows.
type clock struct {
	now                         time.Time
	oldest, changeable, current int64
}

func newClock() clock {
	return clock{oldest: math.MinInt64, changeable: math.MinInt64, current: math.MinInt64}
}

func (c *clock) advance(p Periods, now time.Time) {
	if now.After(c.now) {
		*c = clock{now: now, oldest: p.OldestPane(now), changeable: p.FirstChangeablePane(now), current: p.PaneAt(now)}
	}
}
