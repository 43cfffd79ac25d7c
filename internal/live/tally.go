package live

import (
	"time"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/times"
	"github.com/freqsql/freqsql/udf"
)

// A Tally counts rows into one summary, by a counter's rules for skipping rows and for deletes.
// It is for a host that keeps its groups and panes in storage, and has only a few in memory at a time.
type Tally struct {
	counter *Counter
	only    *group
	row     argumentRow
}

// NewTally takes a spec with no groups and no panes.
func NewTally(spec *Spec) *Tally {
	t := &Tally{counter: NewCounter(spec), only: &group{panes: map[int64]*pane{}}}
	t.counter.groups[""] = t.only
	return t
}

// AddState merges a state. It gives [core.ErrCorrupt] or [core.ErrMismatch] for one that cannot be.
func (t *Tally) AddState(state []byte) error {
	return t.only.paneAt(0, t.counter.spec).counts.AddState(state)
}

// endOfTime is no earlier than any row, so that none has its time changed.
var endOfTime = time.Unix(times.MaxSeconds+1, 0)

// Count is [Counter.Count] for a row that has a value for each of the call's arguments that names a column.
func (t *Tally) Count(arguments []core.Item, subtract bool) error {
	t.row.arguments = arguments
	return t.counter.Count(&t.row, endOfTime, subtract)
}

// Counts returns the summary of the rows so far, for reading.
func (t *Tally) Counts() (*udf.Accumulator, error) {
	err := t.counter.Flush()
	return t.only.paneAt(0, t.counter.spec).counts, err
}

// Skips is [Counter.Skips], as of the last call of Counts.
func (t *Tally) Skips() Skips { return t.counter.Skips() }

// An argumentRow is a [Row] that is never asked for its time or its group.
type argumentRow struct {
	Row
	arguments []core.Item
}

func (r *argumentRow) AppendArgument(column *core.Column, argument int) error {
	column.Append(r.arguments[argument])
	return nil
}

// CountBatch adds many rows at once. It has a column for each of the call's arguments, which is empty for a constant.
func (t *Tally) CountBatch(batch []core.Column) error {
	return t.counter.countBatch(target{pane: t.only.paneAt(0, t.counter.spec)}, batch, false)
}
