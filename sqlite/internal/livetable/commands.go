package livetable

import (
	"errors"
	"math"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/live"
)

// foldForWriter runs inside the application's write, which must not fail for a fault of the live table's.
// It leaves the journal as it is then, and a read reports the fault.
func (t *Table) foldForWriter(leastRows int64) error {
	var d *directory
	err := t.checkSchema()
	if err == nil {
		d, err = t.readLedger()
	}
	if _, isSQLites := errors.AsType[*Error](err); isSQLites && !isAboutSQL(err) {
		return err
	}
	if err != nil {
		return nil //nolint:nilerr // as said above
	}
	head, err := t.readHead(0)
	if err != nil || head.id-d.Added < leastRows {
		return err
	}
	f, err := t.beginFold(d)
	if err != nil {
		return err
	}
	if err := f.foldTo(d.step(2*foldRows, head.id, false)); needsRecount(err) {
		f.NeedsRecount = true
	} else if err != nil {
		return err
	}
	if err := f.settle("room < 0", settledBytes); err != nil {
		return err
	}
	err = t.db.exec("DELETE FROM "+t.table(journal)+" WHERE freqsql_id < ?", core.Int(d.Subtracted-keptRows))
	if err != nil {
		return err
	}
	return f.end()
}

// hasBatches is a condition on a pane.
func (t *Table) hasBatches() string {
	return "(group_id, pane) IN (SELECT group_id, pane FROM " + t.table(contents) + " WHERE NOT is_state)"
}

// compact folds the whole journal, and settles every pane.
func (t *Table) compact() error {
	if err := t.checkSchema(); err != nil {
		return err
	}
	d, err := t.readLedger()
	if err != nil {
		return err
	}
	head, err := t.readHead(0)
	if err != nil {
		return err
	}
	f, err := t.beginFold(d)
	if err != nil {
		return err
	}
	for isFirst := true; isFirst || d.Subtracted < head.id; isFirst = false {
		if err := f.foldTo(d.step(live.BatchRows, head.id, true)); err != nil {
			return err
		}
		if err := f.settle("room < 0", math.MaxInt); err != nil {
			return err
		}
	}
	if err := f.finish(); err != nil || !d.NeedsRecount || !t.spec.FollowsDeletes {
		return err
	}
	return t.countSource()
}

// finish settles every pane, and leaves in the journal only a mark, which has each connection read them afresh.
func (f *folding) finish() error {
	if err := f.settle(f.hasBatches(), math.MaxInt); err != nil {
		return err
	}
	err := f.db.exec("INSERT INTO " + f.table(journal) + " (freqsql_tag, freqsql_sign) VALUES (random(), 0)")
	if err != nil {
		return err
	}
	head, err := f.readHead(0)
	if err != nil {
		return err
	}
	f.journalPlace = placeAt(head.id)
	if err := f.db.exec("DELETE FROM "+f.table(journal)+" WHERE freqsql_id < ?", core.Int(head.id)); err != nil {
		return err
	}
	return f.end()
}

// countSource replaces all counts by those of the source's rows.
func (t *Table) countSource() error {
	for _, suffix := range []string{groups, panes, contents, rowsAhead, rivals} {
		if err := t.db.exec("DELETE FROM " + t.table(suffix)); err != nil {
			return err
		}
	}
	f, err := t.beginFold(t.newDirectory())
	if err != nil {
		return err
	}
	// Panes are settled less often than by writers, since rows in no order of time would settle all of them each time.
	const laterRoom = "room < -16 * 4096"
	err = t.visitSource(func(changes []change) error {
		if err := f.store(changes); err != nil {
			return err
		}
		return f.settle("room < 0 AND "+laterRoom, math.MaxInt)
	})
	if err != nil {
		return err
	}
	return f.finish()
}
