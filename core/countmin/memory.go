package countmin

import (
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/fault"
)

// MaxCells keeps one shard well within the limit on a summary's memory. Several
// shards can pass it, so they are measured.

// mayPassLimit reports whether so many shards could ever take too much memory.
func (c *Config) mayPassLimit(shards int) bool {
	const mostBytesPerCell = 32 // two tables, and the list that they replace
	return shards > 1 && int64(shards)*int64(c.Width*c.Depth)*mostBytesPerCell > core.MaxSummaryBytes
}

func (t *table) bytes() int64 {
	if t == nil {
		return 0
	}
	wide := len(t.main.cells) + len(t.zero.cells) + len(t.compact.cells)
	return int64(8*wide+4*len(t.compact.narrow)) + t.inherited.bytes()
}

// MemoryBytes returns what the summary counts against [core.MaxSummaryBytes].
func (s *Summary) MemoryBytes() (sum int64) {
	for i := range s.shards {
		sh := &s.shards[i]
		sum += sh.table.bytes() + int64(16*cap(sh.list.entries)+4*len(sh.list.slots)+8*cap(sh.priors))
	}
	return sum
}

// checkMemory refuses to let so many shards hold all that the summaries do, if that is over the limit.
func checkMemory(c *Config, shards int, summaries ...*Summary) error {
	if !c.mayPassLimit(shards) {
		return nil
	}
	var sum int64
	for _, s := range summaries {
		sum += s.MemoryBytes()
	}
	if sum <= core.MaxSummaryBytes {
		return nil
	}
	return fault.New(core.ErrLimit, "%d shards with a width of %d and a depth of %d take %d MiB, "+
		"over the limit of %d MiB; lower width or depth, raise epsilon or delta, or use fewer shards",
		shards, c.Width, c.Depth, sum>>20, core.MaxSummaryBytes>>20)
}

// checkRoom refuses more rows once the summary has reached the limit.
func (s *Summary) checkRoom() error { return checkMemory(&s.config, len(s.shards), s) }
