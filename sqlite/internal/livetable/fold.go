package livetable

import (
	"errors"
	"time"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/live"
	"github.com/freqsql/freqsql/sqlite/internal/sqlitehost"
)

const (
	// foldRows is how many rows the journal gets between two folds by writers.
	foldRows = 1024
	// keptRows is how many folded rows the journal keeps, so that a reader can go on from its views.
	keptRows = 4 * foldRows
	// A pane is settled once it has more rows in batches than its room, which grows with its state.
	leastRoom, mostRoom, stateBytesPerRow = 256, 4096, 16
	// settledBytes is about how much a writer's fold reads of the panes that it settles.
	settledBytes = 64 << 10
)

// A folding is one move of changes into the panes.
type folding struct {
	*Table
	*directory
	now        time.Time
	hasDeletes bool
}

// beginFold drops the panes that have left the window.
func (t *Table) beginFold(d *directory) (*folding, error) {
	f := &folding{Table: t, directory: d, now: time.Now()}
	first, _ := t.panesAt(f.now)
	if hasMoved := d.keepFrom(first); hasMoved {
		if err := f.dropPanes("pane < ?", core.Int(first)); err != nil {
			return nil, err
		}
	}
	return f, t.readGroups(d)
}

func (f *folding) dropPanes(condition string, args ...core.Item) error {
	for _, statement := range []string{
		"DELETE FROM " + f.table(contents) + " WHERE (group_id, pane) IN " +
			"(SELECT group_id, pane FROM " + f.table(panes) + " WHERE " + condition + ")",
		"DELETE FROM " + f.table(panes) + " WHERE " + condition,
	} {
		if err := f.db.exec(statement, args...); err != nil {
			return err
		}
	}
	return f.db.exec("DELETE FROM " + f.table(groups) + " WHERE NOT EXISTS " +
		"(SELECT 1 FROM " + f.table(panes) + " WHERE group_id = id)")
}

type paneID struct {
	group  string
	number int64
}

type batch struct {
	encoded       []byte
	rows, netRows int64
}

// store adds each change to a new batch of its pane, or puts it aside until it is due.
func (f *folding) store(changes []change) error {
	batches := map[paneID]*batch{}
	var order []paneID
	for i := range changes {
		c := &changes[i]
		if c.subtract && !f.Table.spec.Bound.CanSubtract() && !c.isSkipped && c.pane >= f.KeptFrom {
			f.NeedsRecount = true
			return nil
		}
		if c.due > f.now.UnixMicro() && !c.isSkipped {
			if err := f.putAside(c); err != nil {
				return err
			}
			continue
		}
		if !f.admit(c) {
			continue
		}
		id := paneID{c.group.id, c.pane}
		b := batches[id]
		if b == nil {
			b = new(batch)
			batches[id] = b
			order = append(order, id)
		}
		b.encoded = append(b.encoded, c.encoded...)
		b.rows++
		b.netRows += c.sign()
	}
	for _, id := range order {
		if err := f.storeBatch(id, batches[id]); err != nil {
			return err
		}
	}
	return f.storeArrivals()
}

func (f *folding) putAside(c *change) error {
	return f.db.exec("INSERT INTO "+f.table(rowsAhead)+" VALUES (NULL, ?, ?, ?, ?)",
		core.Int(c.due), c.group.value, core.Int(c.pane), core.Blob([]byte(c.encoded)))
}

func (f *folding) storeBatch(id paneID, b *batch) error {
	err := f.db.exec("INSERT INTO "+f.table(contents)+" VALUES (NULL, ?, ?, 0, ?)",
		idItem(id.group), core.Int(id.number), core.Blob(b.encoded))
	if err != nil {
		return err
	}
	const longRowBytes = 256 // long rows take more room
	return f.db.exec("INSERT INTO "+f.table(panes)+" VALUES (?1, ?2, ?3, ?5 - ?4) "+
		"ON CONFLICT (group_id, pane) DO UPDATE SET rows = rows + ?3, room = room - ?4",
		idItem(id.group), core.Int(id.number), core.Int(b.netRows),
		core.Int(max(b.rows, int64(len(b.encoded)/longRowBytes))), core.Int(leastRoom))
}

func (f *folding) storeArrivals() error {
	for _, g := range f.arrivals {
		err := f.db.exec(
			"REPLACE INTO "+f.table(groups)+" VALUES (?, ?, ?)",
			idItem(g.id),
			g.value,
			core.Int(g.missedPane),
		)
		if err != nil {
			return err
		}
	}
	f.arrivals = nil
	return nil
}

// foldTo folds the journal up to a place, and as many of the changes that have become due.
func (f *folding) foldTo(to journalPlace) error {
	from := f.journalPlace
	f.journalPlace = to
	if f.NeedsRecount {
		return nil
	}
	list := f.newChangeList()
	now := core.Int(f.now.UnixMicro())
	if err := list.addDue(now.Int(), 2*foldRows); err != nil {
		return err
	}
	if taken := len(list.added) + len(list.subtracted); taken > 0 {
		err := f.db.exec("DELETE FROM "+f.table(rowsAhead)+" WHERE id IN "+
			"(SELECT id FROM "+f.table(rowsAhead)+" ORDER BY due, id LIMIT ?)", core.Int(int64(taken)))
		if err != nil {
			return err
		}
	}
	if err := list.addJournal(from, to); err != nil {
		return err
	}
	f.hasDeletes = f.hasDeletes || len(list.subtracted) > 0
	return list.flush(f.store)
}

// settle settles the panes that meet a condition, the fullest first, until it has read so many bytes.
func (f *folding) settle(condition string, budget int) error {
	full, err := f.db.rows("SELECT group_id, pane FROM " + f.table(panes) + " WHERE " + condition + " ORDER BY room")
	if err != nil {
		return err
	}
	for _, row := range full {
		if budget <= 0 || f.NeedsRecount {
			break
		}
		read, err := f.settlePane(paneID{row[0].Text(), row[1].Int()})
		if needsRecount(err) {
			f.NeedsRecount = true
		} else if err != nil {
			return err
		}
		budget -= read
	}
	return nil
}

// needsRecount reports whether an error says that the stored counts are of no use.
func needsRecount(err error) bool {
	return errors.Is(err, live.ErrNeedsRecount) || errors.Is(err, core.ErrCorrupt) || errors.Is(err, core.ErrMismatch)
}

func (f *folding) settlePane(id paneID) (bytesRead int, err error) {
	tally := live.NewTally(f.Table.spec)
	bytesRead, err = f.loadPanes(tally, id.group, id.number, id.number)
	if err != nil {
		return 0, err
	}
	counts, err := tally.Counts()
	if err != nil {
		return 0, err
	}
	state, err := counts.State()
	if err != nil {
		return 0, err
	}
	// These rows suit a summary by themselves, but not this one, as when its weights would overflow.
	addRows(f.Skipped, id.number, tally.Skips().Rows)
	if tally.Skips().WasFull {
		return 0, live.ErrNeedsRecount // a later delete may or may not be of such a row
	}
	group, number := idItem(id.group), core.Int(id.number)
	if err := f.db.exec(
		"DELETE FROM "+f.table(contents)+" WHERE group_id = ? AND pane = ?",
		group,
		number,
	); err != nil {
		return 0, err
	}
	err = f.db.exec("INSERT INTO "+f.table(contents)+" VALUES (NULL, ?, ?, 1, ?)", group, number, core.Blob(state))
	if err != nil {
		return 0, err
	}
	room := min(max(len(state)/stateBytesPerRow, leastRoom), mostRoom)
	return bytesRead, f.db.exec("UPDATE "+f.table(panes)+" SET room = ? WHERE group_id = ? AND pane = ?",
		core.Int(int64(room)), group, number)
}

// loadPanes counts the states and then the batches of some of a group's panes.
func (t *Table) loadPanes(tally *live.Tally, group string, first, last int64) (bytesRead int, err error) {
	query := "SELECT bytes FROM " + t.table(contents) +
		" WHERE group_id = ? AND pane BETWEEN ? AND ? AND is_state = ? ORDER BY pane, id"
	for _, isState := range []int64{1, 0} {
		err = t.db.query(query, func(row []sqlitehost.Value) error {
			bytesRead += len(row[0].Bytes)
			if isState == 1 {
				return tally.AddState(row[0].Bytes)
			}
			return t.countEncoded(tally, string(row[0].Bytes), false)
		}, idItem(group), core.Int(first), core.Int(last), core.Int(isState))
		if err != nil {
			return 0, err
		}
	}
	return bytesRead, nil
}

// end drops the panes that deletes have emptied, and stores the ledger.
func (f *folding) end() error {
	if f.hasDeletes {
		if err := f.dropPanes("rows = 0"); err != nil {
			return err
		}
	}
	return f.writeLedger(f.directory)
}
