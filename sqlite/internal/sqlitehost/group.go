package sqlitehost

import (
	"runtime"
	"sync"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/udf"
)

// A Group counts the batches of one aggregate call, for one group or window after another.
// The zero Group is ready for [Group.Bind]. After an error it is of no more use.
// SQLite sorts the rows into groups itself, and so this has no use for internal/groupby.
//
// A batch has a column for each argument, of which those of the constants are empty.
type Group struct {
	call    *udf.Call
	frame   frame
	hasRows bool

	// While counting runs, frame and the last batch belong to its goroutine.
	counting sync.WaitGroup
	err      error
}

// Wait returns once the last batch is counted. It must come between [Group.AddLong] and any other method.
func (g *Group) Wait() error {
	g.counting.Wait()
	return g.err
}

// Bind sets the constants, which may change only between groups. Within one, an equal
// value of another type passes but is not bound, so the caller must offer it again.
func (g *Group) Bind(f *udf.Function, constants []core.Item) (isBound bool, err error) {
	if g.hasRows {
		return false, g.call.CheckConstants(constants)
	}
	g.call, err = f.Bind(constants, udf.Env{})
	if err != nil {
		return false, err
	}
	g.frame = newFrame(g.call)
	return true, nil
}

// Add counts a batch.
func (g *Group) Add(columns []core.Column, rows int) error {
	g.hasRows = true
	return g.frame.add(columns, rows)
}

// AddLong counts a large batch on another core, if there is one. The columns must stay unchanged until [Group.Wait].
func (g *Group) AddLong(columns []core.Column, rows int) error {
	if runtime.GOMAXPROCS(0) == 1 {
		return g.Add(columns, rows)
	}
	g.hasRows = true
	g.counting.Go(func() {
		defer Recover(&g.err)
		g.err = g.frame.add(columns, rows)
	})
	return nil
}

// AddToWindow is [Group.Add] for a call that has turned out to be a window function.
func (g *Group) AddToWindow(columns []core.Column, rows int) error {
	g.frame.isWindow = true
	return g.Add(columns, rows)
}

// Result returns the answer for a window's frame.
func (g *Group) Result() (core.Item, error) { return g.frame.result() }

// DropOldest takes a row out of a window's frame. If it returns false, [Group.Subtract] must follow with that row.
func (g *Group) DropOldest() bool { return g.frame.dropOldest() }

// Subtract takes back a row of a frame that is too large to keep.
func (g *Group) Subtract(row []Value) error { return g.frame.subtract(Items(row)) }

// Finish counts the last batch, returns the answer, and readies the Group for other rows.
func (g *Group) Finish(columns []core.Column) (core.Item, error) {
	g.hasRows = false
	return g.frame.finish(columns)
}

// reset readies the Group for other rows, with no answer.
func (g *Group) reset() {
	g.hasRows = false
	g.frame.empty()
	g.frame.isWindow = false
}
