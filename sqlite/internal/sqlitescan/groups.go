package sqlitescan

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/internal/groupby"
	"github.com/freqsql/freqsql/internal/keyset"
	"github.com/freqsql/freqsql/udf"
)

// A group is the rows with one value in the grouping column, or all the rows if there is no such column.
type group struct {
	value   core.Item // one of the equal values that the rows have
	sortKey core.Item
	parts   []*udf.Accumulator // one for each job
}

func newGroup(call *udf.Call, jobs int) *group {
	g := &group{parts: make([]*udf.Accumulator, jobs)}
	for job := range g.parts {
		g.parts[job] = call.Start()
	}
	return g
}

// A groupTable has the groups that any job has met. Jobs share it, so that the limit is on their total.
type groupTable struct {
	column string
	order  textOrder
	most   int
	start  func() *group

	mu    sync.Mutex
	byKey map[core.Item]*group
}

// find returns the group of a key, and starts it if it is new. Each job asks once, with the first value that it
// read. The least of those stands for the group, so that it does not matter which job came first.
func (t *groupTable) find(key, value core.Item) (*group, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if g := t.byKey[key]; g != nil {
		if value.Compare(g.value) < 0 {
			g.value = value
		}
		return g, nil
	}
	if len(t.byKey) == t.most {
		return nil, fault.New(core.ErrLimit,
			"%s has more than %d distinct values; "+
				"raise --max-groups (MaxGroups in Go), or group by a column with fewer", t.column, t.most)
	}
	g := t.start()
	g.value = value
	g.sortKey = t.order.sortKey(key)
	t.byKey[key] = g
	return g, nil
}

// sorted returns the groups in the order of GROUP BY.
func (t *groupTable) sorted() []*group {
	return slices.SortedFunc(maps.Values(t.byKey), func(a, b *group) int {
		// broken UTF-16 can give two groups one sort key
		return cmp.Or(a.sortKey.Compare(b.sortKey), a.value.Compare(b.value))
	})
}

// A grouper turns one job's rows into runs of one group each.
type grouper struct {
	shared  *groupTable
	table   groupby.Table[*group] // the groups that this job has met
	scratch core.Column
}

// add takes a batch whose last column is the grouping column.
func (gr *grouper) add(columns []core.Column, take groupSink) error {
	last := len(columns) - 1
	values := &columns[last]
	keys := gr.shared.order.collation.keys(values, &gr.scratch)
	if err := keyset.CheckColumn(keys); err != nil {
		return fmt.Errorf("cannot group by %s: %w", gr.shared.column, err)
	}
	start := func(key core.Item, row int) (*group, error) { return gr.shared.find(key, values.At(row)) }
	return gr.table.Add(keys, columns[:last], start, take)
}
