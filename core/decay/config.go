package decay

import (
	"cmp"
	"math"
	"time"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/internal/counters"
	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/internal/times"
)

// The limits of a summary.
const (
	MaxWidth  = 1 << 20
	MaxDepth  = 16
	MaxWeight = 1e100
	// Negligible is the count below which an item has faded away: it is not
	// listed, its low is 0 and its high is Negligible.
	Negligible = 1e-150

	minTau, maxTau = 1e-9, 1e18
)

// Config sets the question that a summary is to answer. K and Tau are needed.
type Config struct {
	// K is the number of top items wanted, up to [core.MaxK].
	K int
	// Tau is the seconds in which a weight fades to 1/e, from 1e-9 to 1e18.
	Tau float64
	// At is the time at which counts are read. A later row is an error. The
	// zero At stands for the time of the newest row.
	At time.Time
	// MinRate is the least weight per second that [Summary.Answer] lists, or 0.
	MinRate float64
	// Milliseconds, Microseconds or Nanoseconds says that the numbers in a
	// column of times are not seconds. At most one may be set.
	Milliseconds, Microseconds, Nanoseconds bool
	// Capacity is the most items in the frequent set, from 2·K to
	// [core.MaxCapacity]. The default is the larger of 20·K and 2048.
	Capacity int
	// Width is the number of counters in a stage, by default 4096, and Depth
	// the number of stages, by default 3.
	Width, Depth int
	// Serial makes weight reach a stage only when those before it are full.
	Serial bool
	// Collation names how the caller folds text before adding it, so that
	// summaries folded in different ways refuse to merge. "" is byte for byte.
	Collation string
}

// resolved returns the config with its defaults set. The default shape does not
// follow K, so that summaries of any K merge.
func (c Config) resolved() (Config, error) {
	if err := counters.CheckK(c.K); err != nil {
		return c, err
	}
	if !(c.Tau >= minTau && c.Tau <= maxTau) {
		return c, fault.New(core.ErrInvalid, "tau is %v; want from %v to %v seconds", c.Tau, minTau, maxTau)
	}
	if len(c.Collation) > core.MaxItemBytes {
		return c, fault.New(core.ErrLimit, "the collation's name is over %d bytes", core.MaxItemBytes)
	}
	hasSeveralUnits := c.Milliseconds && c.Microseconds || c.Nanoseconds && (c.Milliseconds || c.Microseconds)
	if hasSeveralUnits {
		return c, fault.New(core.ErrInvalid,
			"several of Milliseconds, Microseconds and Nanoseconds are set; want at most one")
	}
	c.Capacity = cmp.Or(c.Capacity, max(20*c.K, 2048))
	c.Width = cmp.Or(c.Width, 4096)
	c.Depth = cmp.Or(c.Depth, 3)
	_, err := times.Of("at", c.At)
	return c, cmp.Or(err, checkRate(c.MinRate), checkSize("capacity", c.Capacity, 2*c.K, core.MaxCapacity),
		checkSize("width", c.Width, 1, MaxWidth), checkSize("depth", c.Depth, 1, MaxDepth))
}

func checkSize(name string, size, least, most int) error {
	if size >= least && size <= most {
		return nil
	}
	kind := core.ErrInvalid
	if size > most {
		kind = core.ErrLimit
	}
	return fault.New(kind, "%s is %d; want a whole number from %d to %d", name, size, least, most)
}

func checkRate(rate float64) error {
	if rate >= 0 && !math.IsInf(rate, 0) {
		return nil
	}
	return fault.New(core.ErrInvalid, "min_rate is %v; want a weight per second of 0 or more", rate)
}

// Unit returns what the numbers in a column of times count, such as [time.Second].
func (c Config) Unit() time.Duration { return time.Duration(c.unit()) }

func (c Config) unit() times.Unit {
	switch {
	case c.Milliseconds:
		return times.Millisecond
	case c.Microseconds:
		return times.Microsecond
	case c.Nanoseconds:
		return times.Nanosecond
	}
	return times.Second
}

func (c Config) withUnit(unit times.Unit) Config {
	c.Milliseconds = unit == times.Millisecond
	c.Microseconds = unit == times.Microsecond
	c.Nanoseconds = unit == times.Nanosecond
	return c
}

func (c Config) at() times.Instant {
	return times.Instant{Seconds: c.At.Unix(), Nanos: int64(c.At.Nanosecond())}
}

// filter returns "serial" or "parallel".
func (c Config) filter() string {
	if c.Serial {
		return "serial"
	}
	return "parallel"
}
