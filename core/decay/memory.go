package decay

import (
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/internal/counters"
)

// MemoryBytes returns what the summary counts against [core.MaxSummaryBytes]:
// its tables, and room to grow them and to store them. Once that is past the
// limit, the summary takes no more rows.
func (s *Summary) MemoryBytes() int64 {
	const cellBytes = 3 * 8 // in the stages, in a state and in the host's copy of that
	size := s.set.keys.MemoryBytes() + cellBytes*int64(len(s.stages.cells))
	if len(s.set.spellings) > 0 { // a spelling is about as long as its key
		size += s.set.keys.MemoryBytes()
	}
	return size
}

// checkMemory refuses a summary that is past the limit with so many more bytes.
func (s *Summary) checkMemory(more int64) error {
	if s.MemoryBytes()+more <= core.MaxSummaryBytes {
		return nil
	}
	return counters.OverMemory("the summary",
		"lower k (%d), width (%d) or depth (%d), or count a prefix or a hash of long items",
		s.config.K, s.config.Width, s.config.Depth)
}
