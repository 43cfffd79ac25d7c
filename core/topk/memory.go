package topk

import (
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/internal/counters"
	"github.com/freqsql/freqsql/internal/keyset"
)

// MemoryBytes returns what the summary counts against [core.MaxSummaryBytes]:
// its tables, and room to grow them and to store them. Once that is past the
// limit, the summary takes no more rows.
func (s *Summary) MemoryBytes() int64 { return s.counters().MemoryBytes() + s.counters().TrimBytes() }

// checkMemory refuses a summary that is past the limit with so many more bytes.
func (s *Summary) checkMemory(more int64) error {
	if s.MemoryBytes()+more <= core.MaxSummaryBytes {
		return nil
	}
	return counters.OverMemory("the summary", "set capacity below %d, or count a prefix or a hash of long items",
		s.config.Capacity)
}

// checkAnswer refuses to list more heavy items than memory allows.
func checkAnswer(items *keyset.Set, heavy int, phi float64) error {
	if keyset.TableBytes*int64(items.Len())+counters.EntryBytes*int64(heavy) > core.MaxSummaryBytes {
		return counters.OverMemory("the answer", "raise phi above %v", phi)
	}
	return nil
}
