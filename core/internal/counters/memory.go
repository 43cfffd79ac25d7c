package counters

import (
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/internal/keyset"
)

// EmptyBytes is what counters with no items take.
const EmptyBytes = 512

// EntryBytes is what a listed item takes, besides its text, on its way to a host as an entry, a row and JSON.
const EntryBytes = 640

// MemoryBytes returns what the counters count against [core.MaxSummaryBytes].
func (c *Counters) MemoryBytes() int64 {
	size := EmptyBytes + c.added.keys.MemoryBytes()
	if c.matched != nil {
		size += c.matched.MemoryBytes()
	}
	if c.subtracted != nil {
		size += c.subtracted.keys.MemoryBytes()
	}
	return size
}

// TrimBytes returns what evicting, or [Counters.Trimmed], takes besides.
func (c *Counters) TrimBytes() int64 {
	if !c.isOver(c.capacity) {
		return 0
	}
	items := c.added.keys.Len()
	if c.subtracted != nil {
		items += c.subtracted.keys.Len()
	}
	return 2 * keyset.TableBytes * int64(items)
}

// OverMemory is the error for work that would pass [core.MaxSummaryBytes].
func OverMemory(work, advice string, args ...any) error {
	return fault.New(core.ErrLimit, "%s needs more memory than the limit of %d MiB; "+advice,
		append([]any{work, core.MaxSummaryBytes >> 20}, args...)...)
}
