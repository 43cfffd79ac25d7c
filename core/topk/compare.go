package topk

import (
	"iter"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/keyset"
	"github.com/freqsql/freqsql/internal/wire"
)

// Items yields the tracked items, in no fixed order.
func (s *Summary) Items() iter.Seq[core.Item] { return s.counters().Trimmed().Items().All() }

// Compare returns the bounds, in s and in a later summary, of every item that either tracks.
// They come in no fixed order. [core.Changes] ranks them.
func (s *Summary) Compare(later *Summary) ([]core.Comparison, error) {
	if !s.isZero() && !later.isZero() {
		if err := wire.SameCollation(s.config.Collation, later.config.Collation); err != nil {
			return nil, err
		}
	}
	before, after := s.counters().Trimmed(), later.counters().Trimmed()
	all := keyset.Union(after.Items(), after.OnlySubtracted(), before.Items(), before.OnlySubtracted())
	compared := make([]core.Comparison, all.Len())
	for i := range compared {
		id := keyset.ID(i + 1)
		v := all.Value(id)
		compared[i] = core.Comparison{Item: all.Shown(id), Old: before.Estimate(v), New: after.Estimate(v)}
	}
	return compared, nil
}
