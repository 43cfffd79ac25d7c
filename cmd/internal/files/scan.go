package files

import (
	"context"
	"slices"

	"github.com/freqsql/freqsql/cmd/internal/files/cell"
	"github.com/freqsql/freqsql/core"
)

// A Scan yields a table's rows in file order, in batches.
type Scan struct {
	pass    *pass
	surveys bool  // then the pass belongs to the table, which may read on
	slots   []int // of each column, or NoPosition
	columns []core.Column
}

// Scan starts to read the columns that are in use and for which isRead is true, as Columns now has them.
// Until the table is settled its types are a guess, and the first scan also does the work of settling it.
func (t *Table) Scan(isRead func(column int) bool) *Scan { return t.startScan(isRead, nil) }

func (t *Table) startScan(isRead func(column int) bool, stage *stage) *Scan {
	s := &Scan{
		surveys: t.survey == nil && !t.IsSettled() && !t.options.IsLive,
		columns: make([]core.Column, len(t.shown)),
	}
	var slots []slot
	if s.surveys {
		slots = t.surveySlots()
	}
	for column, f := range t.shown {
		at := cell.NoPosition
		if f.isUsed && isRead(column) {
			at = slices.IndexFunc(slots, func(s slot) bool { return s.field == f })
			if at < 0 {
				at = len(slots)
				slots = append(slots, f.slot(false, true))
			}
			slots[at].converts = true
		}
		s.slots = append(s.slots, at)
	}
	if stage != nil {
		stage.slots = s.slots
	}
	s.pass = t.startPass(slots, stage, false)
	if s.surveys {
		t.survey = s.pass
	}
	return s
}

// Next returns a batch of at least one row, or io.EOF. It has a column for each of the table's,
// with no rows in those that are not read, and is good until the next call.
//
// A value that does not fit a guessed type ends the scan with an error. [Table.Settle] then finds the
// right type, or the first broken row.
func (s *Scan) Next(ctx context.Context) (columns []core.Column, rows int, err error) {
	for {
		b, err := s.pass.next(ctx)
		if err != nil {
			return nil, 0, err
		}
		if b.misfit != nil {
			return nil, 0, b.misfit
		}
		if len(b.Lines) == 0 {
			continue
		}
		b.takeColumns(s.columns, s.slots)
		return s.columns, len(b.Lines), nil
	}
}

// Close ends the scan, at its end or before.
func (s *Scan) Close() {
	if !s.surveys {
		s.pass.close()
	}
}

// takeColumns sets the columns that are read, given the slot of each.
func (b *queuedBatch) takeColumns(columns []core.Column, slots []int) {
	for column, slot := range slots {
		if slot != cell.NoPosition {
			columns[column] = b.Columns[slot].Values
		}
	}
}
