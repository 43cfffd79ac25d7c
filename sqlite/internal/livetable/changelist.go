package livetable

import (
	"cmp"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/live"
	"github.com/freqsql/freqsql/internal/times"
	"github.com/freqsql/freqsql/sqlite/internal/sqlitehost"
	"github.com/freqsql/freqsql/udf"
)

// A changeList gathers changes. Those that add come first, since a trigger of the user's can put the update
// or the delete of a row in the journal before its insert.
type changeList struct {
	*Table
	added, subtracted []change
	bytes             int
	keys              map[string]*groupKey
	scratch           []byte
}

func (t *Table) newChangeList() *changeList {
	return &changeList{Table: t, keys: map[string]*groupKey{}}
}

func (l *changeList) isFull() bool {
	return len(l.added)+len(l.subtracted) >= live.BatchRows || l.bytes >= live.BatchBytes
}

func (l *changeList) keyOf(v sqlitehost.Value) *groupKey {
	l.scratch = l.appendGroupID(l.scratch[:0], v)
	key := l.keys[string(l.scratch)]
	if key == nil {
		key = &groupKey{string(l.scratch), v.Item()}
		l.keys[key.id] = key
	}
	return key
}

// addRow takes a row as a rowVisitor does. It leaves out one whose time is NULL.
func (l *changeList) addRow(subtract bool, values []sqlitehost.Value) {
	c := change{subtract: subtract}
	switch {
	case values == nil:
		c.isSkipped = true
		c.pane = noPane
	case l.time != nil && values[1].Kind == core.KindNull:
		return
	default:
		l.evaluate(&c, values)
	}
	l.add(c)
}

func (l *changeList) add(c change) {
	l.bytes += len(c.encoded)
	if c.subtract {
		l.subtracted = append(l.subtracted, c)
	} else {
		l.added = append(l.added, c)
	}
}

func (l *changeList) evaluate(c *change, values []sqlitehost.Value) {
	if l.time != nil {
		when, err := times.Parse("time", values[1].Item(), times.Second)
		if err != nil {
			c.isSkipped = true
			c.pane = noPane
			return
		}
		c.pane = l.window.PaneAt(when.Time())
	}
	if len(values[0].Bytes) > core.MaxItemBytes {
		c.isSkipped = true
		return
	}
	c.group = l.keyOf(values[0])
	encoded := append(l.scratch[:0], 0)
	if c.subtract {
		encoded[0] = 1
	}
	arguments := values[2:]
	for i, expression := range l.arguments {
		if expression == nil {
			continue
		}
		encoded = appendValue(encoded, arguments[0])
		if l.spec.Call.Function.Params[i].Role == udf.Time { // one that is no time is skipped when it is counted
			if when, err := times.Parse("time", arguments[0].Item(), times.Unit(l.spec.Bound.TimeUnit())); err == nil {
				c.due = when.Time().UnixMicro()
			}
		}
		arguments = arguments[1:]
	}
	c.encoded = string(encoded)
	l.scratch = encoded
}

// take empties the list, and marks the changes that cannot be counted.
func (l *changeList) take() ([]change, error) {
	changes := append(l.added, l.subtracted...)
	*l = *l.newChangeList()
	return changes, l.markSkipped(changes)
}

// markSkipped counts the changes into a summary of their own, and if that skips any, each half of them.
func (t *Table) markSkipped(changes []change) error {
	trial := live.NewTally(t.spec)
	for i := range changes {
		if err := t.countEncoded(trial, changes[i].encoded, true); err != nil {
			return err
		}
	}
	if _, err := trial.Counts(); err != nil || trial.Skips().Rows == 0 {
		return err
	}
	if len(changes) == 1 {
		changes[0].isSkipped = true
		return nil
	}
	return cmp.Or(t.markSkipped(changes[:len(changes)/2]), t.markSkipped(changes[len(changes)/2:]))
}

// A journalPlace is how far the journal has been read. The deletes stay a little behind, so that each has its insert.
// The tags are part of the stored format.
type journalPlace struct {
	Added      int64 `json:"added_through"`
	Subtracted int64 `json:"subtracted_through"`
}

const deletesLag = 64

func placeAt(id int64) journalPlace { return journalPlace{id, id} }

// step returns the place some rows further on. It has the last deletes too if the statement that made them has ended.
func (p journalPlace) step(rows, lastID int64, hasEnded bool) journalPlace {
	if p.Added+rows >= lastID && hasEnded {
		return placeAt(lastID)
	}
	added := min(p.Added+rows, lastID)
	return journalPlace{added, max(p.Subtracted, added-deletesLag)}
}

// addJournal adds the journal's changes between two places.
func (l *changeList) addJournal(from, to journalPlace) error {
	return l.journalRows.read(core.Int(to.Added), []core.Item{core.Int(from.Subtracted)},
		func(id int64, subtract bool, values []sqlitehost.Value) error {
			if subtract && id <= to.Subtracted || !subtract && id > from.Added {
				l.addRow(subtract, values)
			}
			return nil
		})
}

// visitJournal visits the changes from a place through an id, some at a time.
func (t *Table) visitJournal(from journalPlace, lastID int64, visit func([]change) error) error {
	list := t.newChangeList()
	for from.Subtracted < lastID {
		to := from.step(live.BatchRows, lastID, true)
		if err := list.addJournal(from, to); err != nil {
			return err
		}
		if err := list.flush(visit); err != nil {
			return err
		}
		from = to
	}
	return nil
}

func (l *changeList) flush(visit func([]change) error) error {
	changes, err := l.take()
	if err != nil {
		return err
	}
	return visit(changes)
}

// visitSource visits the source's rows as changes, some at a time.
func (t *Table) visitSource(visit func([]change) error) error {
	list := t.newChangeList()
	err := t.sourceRows.read(core.Item{}, nil, func(_ int64, _ bool, values []sqlitehost.Value) error {
		list.addRow(false, values)
		if !list.isFull() {
			return nil
		}
		return list.flush(visit)
	})
	if err != nil {
		return err
	}
	return list.flush(visit)
}

// addDue adds up to so many of the changes that were dated ahead and are due by a time, or all if that is -1.
func (l *changeList) addDue(by int64, most int64) error {
	if l.argumentWith(udf.Time) < 0 {
		return nil
	}
	return l.db.query(
		"SELECT due, key, pane, bytes FROM "+l.table(rowsAhead)+" WHERE due <= ? ORDER BY due, id LIMIT ?",
		func(row []sqlitehost.Value) error {
			encoded := string(row[3].Bytes)
			if encoded == "" {
				return errCorruptBatch
			}
			l.add(change{
				subtract: encoded[0] != 0, group: l.keyOf(row[1]), pane: int64(row[2].Word),
				due: int64(row[0].Word), encoded: encoded,
			})
			return nil
		},
		core.Int(by),
		core.Int(most),
	)
}
