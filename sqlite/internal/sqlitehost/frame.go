package sqlitehost

import (
	"fmt"
	"slices"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/columnar"
	"github.com/freqsql/freqsql/udf"
)

// SQLite does not say that a call is a window until it asks for the first
// frame. Till then only a little is kept, since most calls are not.
const (
	unsureRowBytes   = 256 << 10
	unsureStateBytes = 16 << 20
	windowBytes      = 128 << 20
)

// A frame counts the rows of a group or a window. It keeps them while they are
// few enough, and counts them afresh after some have left, so that an answer
// depends on the frame alone. Past that it can only subtract.
type frame struct {
	function    *udf.Function
	accumulator *udf.Accumulator
	isWindow    bool
	rows        int // in the frame

	kept    []core.Column // by argument: the rows that have left, then the frame
	left    int
	stale   bool // the accumulator still has rows that have left
	tooLong bool // nothing is kept
}

func newFrame(call *udf.Call) frame {
	return frame{function: call.Function(), accumulator: call.Start()}
}

func (f *frame) add(columns []core.Column, rows int) error {
	if rows == 0 {
		return nil
	}
	f.rows += rows
	if !f.tooLong {
		f.compact()
		if bytesIn(f.kept)+bytesIn(columns) <= f.budget() {
			f.keep(columns)
		} else if err := f.stopKeeping(); err != nil {
			return err
		}
	}
	return f.addNew(columns)
}

func (f *frame) budget() int {
	switch {
	case f.isWindow:
		return windowBytes
	case f.function.Params[0].Role == udf.Stored:
		return unsureStateBytes
	}
	return unsureRowBytes
}

func bytesIn(columns []core.Column) (sum int) {
	const bytesPerRow = 9
	for i := range columns {
		sum += bytesPerRow*columns[i].Len() + len(columns[i].Bytes)
	}
	return sum
}

// compact frees the rows that have left, once they are half of those kept, or sooner if memory is short.
func (f *frame) compact() {
	if f.left == 0 {
		return
	}
	isShortOfMemory := bytesIn(f.kept) > windowBytes*3/4
	if f.left >= f.rows || isShortOfMemory && f.left >= f.rows/8 {
		live := f.live()
		f.kept, f.left = nil, 0
		f.keep(live)
	}
}

func (f *frame) keep(columns []core.Column) {
	if f.kept == nil {
		f.kept = make([]core.Column, len(columns))
	}
	for i := range columns {
		from, to := &columns[i], &f.kept[i]
		to.Kinds, to.Words = slices.Grow(to.Kinds, from.Len()), slices.Grow(to.Words, from.Len())
		for row := range from.Len() {
			to.AppendRow(from, row)
		}
	}
}

func (f *frame) live() []core.Column {
	live := make([]core.Column, len(f.kept))
	for i := range live {
		live[i] = columnar.Slice(&f.kept[i], f.left, f.kept[i].Len())
	}
	return live
}

func (f *frame) refresh() error {
	if !f.stale {
		return nil
	}
	f.stale = false
	f.accumulator.Reset()
	return f.accumulator.Add(f.live())
}

func (f *frame) stopKeeping() error {
	err := f.refresh()
	f.kept, f.left = nil, 0
	f.tooLong = true
	return err
}

// dropOldest takes a row out of the frame, and reports false if that needs its values.
func (f *frame) dropOldest() bool {
	f.rows--
	switch {
	case f.rows == 0:
		f.empty()
	case f.tooLong:
		return false
	default:
		f.left, f.stale = f.left+1, true
	}
	return true
}

func (f *frame) subtract(row []core.Item) error {
	if f.accumulator.SubtractExactly(row) == nil {
		return nil
	}
	return fmt.Errorf("%s: this sliding frame is too large to keep (%d KiB of rows at first, %d MiB later), "+
		"and states, decayed or distinct counts, real weights and method=conservative cannot be subtracted; "+
		"use a smaller frame, or GROUP BY into fewer states and slide summary_merge over those",
		f.function.Name, unsureRowBytes>>10, windowBytes>>20)
}

func (f *frame) result() (core.Item, error) {
	if err := f.refresh(); err != nil {
		return core.Item{}, err
	}
	return f.accumulator.Result()
}

// finish adds the last rows, and readies the frame for another group.
func (f *frame) finish(columns []core.Column) (core.Item, error) {
	defer func() {
		f.empty()
		f.isWindow = false
	}()
	if err := f.refresh(); err != nil {
		return core.Item{}, err
	}
	if err := f.addNew(columns); err != nil {
		return core.Item{}, err
	}
	return f.accumulator.Result()
}

func (f *frame) empty() {
	f.accumulator.Reset()
	f.rows = 0
	f.kept, f.left = nil, 0
	f.stale, f.tooLong = false, false
}
