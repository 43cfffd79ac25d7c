package hhh

import (
	"slices"
	"strconv"
	"strings"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/internal/counters"
	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/internal/wire"
)

// The limits of a lattice.
const (
	MaxColumns = 3
	// MaxDepth is the most separators that a path or a domain may hold.
	MaxDepth = 64
	// MaxFanOut is the most prefixes that one row may have: the product of its columns' levels.
	MaxFanOut = 20_000

	maxSeparatorBytes = 64
)

// A Hierarchy says how the values of one column nest.
type Hierarchy uint8

// The hierarchies. Their numbers are part of the state format.
const (
	// IP addresses come as text, integers or 4 or 16 packed bytes, and nest as in 10.1.0.0/16.
	IP Hierarchy = iota
	// Path values nest from the left, as in /images/*.
	Path
	// Domain values nest from the right, as in *.example.org.
	Domain
)

func (h Hierarchy) String() string {
	if h > Domain {
		return "hierarchy " + strconv.Itoa(int(h))
	}
	return [...]string{"ip", "path", "domain"}[h]
}

// Config describes a summary. Only Phi is needed.
type Config struct {
	// Columns has the hierarchy of each column. The default is one of IP addresses.
	Columns []Hierarchy
	// Phi is the share of the total weight that makes a prefix heavy, in (0, 1].
	Phi float64
	// Capacity is the number of counters at each node. The default is the larger of 10/Phi and 4096.
	Capacity int
	// Epsilon sets the capacity instead, so that high − low ≤ Epsilon·Σ|weight|.
	Epsilon float64
	// Step is the bits between the levels of an address. The default is 8 for IPv4 and 16 for IPv6.
	Step int
	// Separator replaces the "/" of a path and the "." of a domain.
	Separator string
	// SkipInvalid skips a row with a bad address or too deep a path, in place of an error.
	// A state does not keep it.
	SkipInvalid bool
	// MatchedDeletes promises that each negative weight undoes earlier positive weight of the same row.
	// The bounds then follow the weight that is left, however many changes there were.
	// A run that is seen to break the promise fails the summary with [core.ErrUnmatched].
	MatchedDeletes bool
}

func (c Config) resolved() (Config, error) {
	c.Columns = slices.Clone(c.Columns)
	if len(c.Columns) == 0 {
		c.Columns = []Hierarchy{IP}
	}
	switch last := slices.Max(c.Columns); {
	case len(c.Columns) > MaxColumns:
		return c, fault.New(core.ErrLimit, "%d columns; want at most %d", len(c.Columns), MaxColumns)
	case last > Domain:
		return c, fault.New(core.ErrInvalid, "%v is unknown; want ip, path or domain", last)
	case c.Step < 0 || c.Step > ipv6Bits:
		return c, fault.New(core.ErrInvalid, "step is %d; want a number of bits from 1 to %d", c.Step, ipv6Bits)
	case c.Step != 0 && !slices.Contains(c.Columns, IP):
		return c, fault.New(core.ErrInvalid, "step is %d, but the hierarchy %s has no address; leave it out",
			c.Step, c.hierarchy())
	case c.Separator != "" && last == IP:
		return c, fault.New(core.ErrInvalid,
			"separator is %s, but the hierarchy is %s; add hierarchy=path or hierarchy=domain",
			core.Text(c.Separator).Quoted(), c.hierarchy())
	case len(c.Separator) > maxSeparatorBytes:
		return c, fault.New(core.ErrLimit, "separator is %s; want at most %d bytes",
			core.Text(c.Separator).Quoted(), maxSeparatorBytes)
	}
	if err := counters.CheckPhi(c.Phi); err != nil {
		return c, err
	}
	capacity, err := counters.Capacity(0, c.Phi, c.Capacity, c.Epsilon)
	c.Capacity, c.Epsilon = capacity, 0
	return c, err
}

func (c Config) hierarchy() string {
	names := make([]string, len(c.Columns))
	for i, h := range c.Columns {
		names[i] = h.String()
	}
	return strings.Join(names, "+")
}

func (c Config) sameLattice(other Config) error {
	if !slices.Equal(c.Columns, other.Columns) {
		return wire.Mismatch("hierarchy", c.hierarchy(), other.hierarchy())
	}
	if c.Step != other.Step {
		name := func(step int) string {
			if step == 0 {
				return "the default (8 for IPv4, 16 for IPv6)"
			}
			return strconv.Itoa(step)
		}
		return wire.Mismatch("step", name(c.Step), name(other.Step))
	}
	theirs := latticeOf(other)
	for i, d := range latticeOf(c) {
		if d.separator != theirs[i].separator {
			return wire.Mismatch("separator", core.Text(d.separator).Quoted(), core.Text(theirs[i].separator).Quoted())
		}
	}
	return nil
}

func (c Config) newCounters() counters.Counters {
	if c.MatchedDeletes {
		return counters.NewMatched(c.Capacity, 0)
	}
	return counters.New(c.Capacity, 0)
}
