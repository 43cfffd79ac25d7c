package decay

import (
	"cmp"
	"iter"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/keyset"
	"github.com/freqsql/freqsql/internal/wire"
)

func (s *Summary) members() *keyset.Set {
	members := new(keyset.Set)
	for _, id := range s.set.members {
		members.Push(s.set.keys.Value(id), s.set.spellings[id])
	}
	return members
}

// Items yields the items of the frequent set, in no fixed order.
func (s *Summary) Items() iter.Seq[core.Item] { return s.members().All() }

// Compare returns the bounds, in r and in a later reading, of every item that either tracks.
// They come in no fixed order. [core.Changes] ranks them. The two need the same Tau and Collation.
func (r Reading) Compare(later Reading) ([]core.Comparison, error) {
	if before, after := r.summary, later.summary; !before.isZero() && !after.isZero() {
		err := cmp.Or(same("tau", before.config.Tau, after.config.Tau),
			wire.SameCollation(before.config.Collation, after.config.Collation))
		if err != nil {
			return nil, err
		}
	}
	all := keyset.Union(later.summary.members(), r.summary.members())
	compared := make([]core.Comparison, all.Len())
	for i := range compared {
		id := keyset.ID(i + 1)
		v := all.Value(id)
		compared[i] = core.Comparison{Item: all.Shown(id), Old: r.boundsOf(v), New: later.boundsOf(v)}
	}
	return compared, nil
}
