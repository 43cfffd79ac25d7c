package matched

import (
	"slices"
	"sync"

	"github.com/freqsql/freqsql/internal/keyset"
)

// Only counting a row shows whether it breaks the promise. So that a batch can fail as a whole, the table logs
// what each row overwrites. Before it changes in any larger way, it keeps a copy of itself and stops logging.
type undoLog struct {
	before   Table // its numbers only; its slices are still the table's
	keyCount int
	items    []loggedItem
	cells    []loggedCell
	whole    Table
	hasWhole bool
}

type loggedItem struct {
	id    keyset.ID
	seen  sum
	prior amount
}

type loggedCell struct {
	at    int
	value amount
}

var undoLogs = sync.Pool{New: func() any { return new(undoLog) }}

// Atomically runs a change, and leaves the table as it was if that fails.
func (t *Table) Atomically(change func() error) error {
	log := undoLogs.Get().(*undoLog)
	defer undoLogs.Put(log)
	*log = undoLog{before: *t, keyCount: t.keys.Len(), items: log.items[:0], cells: log.cells[:0], whole: log.whole}
	t.undo = log
	err := change()
	t.undo = nil
	if err != nil {
		log.rollBack(t)
	}
	log.before = Table{}
	return err
}

func (log *undoLog) keepItems(t *Table, ids []keyset.ID) {
	if log.hasWhole {
		return
	}
	for _, id := range ids {
		log.items = append(log.items, loggedItem{id, t.sumOf(id), t.prior[id]})
	}
}

func (log *undoLog) keepCells(s *sketch, cells cellPlaces) {
	if log.hasWhole {
		return
	}
	for _, at := range [...]int{cells.first, cells.second, cells.third} {
		log.cells = append(log.cells, loggedCell{at, s.cells[at]})
	}
}

func (t *Table) keepWhole() {
	if t.undo != nil && !t.undo.hasWhole {
		t.copyTo(&t.undo.whole)
		t.undo.hasWhole = true
	}
}

func (log *undoLog) rollBack(t *Table) {
	if log.hasWhole {
		log.whole.copyTo(t)
	}
	for _, item := range slices.Backward(log.items) {
		t.setSum(item.id, item.seen)
		t.prior[item.id] = item.prior
	}
	for _, cell := range slices.Backward(log.cells) {
		t.sketch.cells[cell.at] = cell.value
	}
	earlier := make([]keyset.ID, log.keyCount)
	for i := range earlier {
		earlier[i] = keyset.ID(i + 1)
	}
	t.retain(earlier)
	t.rows = log.before.rows
	t.total = log.before.total
	t.leastWeight = log.before.leastWeight
	t.sketch.mass = log.before.sketch.mass
	t.sketch.rounding = log.before.sketch.rounding
}
