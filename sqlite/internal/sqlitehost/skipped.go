package sqlitehost

import (
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/skipped"
)

// addNew counts rows as they enter the frame, and tallies those that invalid=skip leaves out.
// Rows that are counted afresh do not come this way, so each is tallied once.
func (f *frame) addNew(columns []core.Column) error {
	tally := skipped.Current()
	isTallied := tally != nil && f.function.Verbatim // only a function that parses its items finds any invalid
	switch {
	case !isTallied && f.stale:
		return nil
	case !isTallied:
		return f.accumulator.Add(columns)
	case f.stale:
		f.accumulator.Reset() // it is due to be reset anyway, and until then serves to check the rows
	}
	before := f.accumulator.InvalidRows()
	if err := f.accumulator.Add(columns); err != nil {
		return err
	}
	tally.Add(f.function.Name,
		skipped.Count{Invalid: f.accumulator.InvalidRows() - before, Rows: int64(columns[0].Len())})
	return nil
}
