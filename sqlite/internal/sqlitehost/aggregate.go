package sqlitehost

import (
	"math/bits"
	"slices"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/udf"
)

// These are the sizes of the C bridge too.
const (
	batchRows  = 2048
	batchBytes = 128 << 10 // columns this large are counted early
	// After this many batches a group counts as long, and its batches grow by the same factor,
	// which makes them worth handing to another core.
	longBatches = 24
	mostSpares  = 8
)

// A Pool keeps finished aggregates, with their buffers and their bound constants, for the next groups of
// one function on one connection. SQLite ends the calls of a query in the order that it starts
// them, so with a queue each call gets back the aggregate that it used before.
type Pool struct {
	// OneCore keeps a long group's batches small, and counts them on the core that gathered them.
	OneCore bool

	function *udf.Function
	args     int
	spares   []*Aggregate
}

// NewPool returns the pool of an aggregate function with the given number of arguments.
func NewPool(f *udf.Function, args int) *Pool { return &Pool{function: f, args: args} }

// Function returns the function that the pool serves.
func (p *Pool) Function() *udf.Function { return p.function }

// Start returns an aggregate of no rows. [Aggregate.Final] or [Aggregate.Discard] must end it, even if the query fails.
func (p *Pool) Start() *Aggregate {
	Live.Add(1)
	if len(p.spares) > 0 {
		a := p.spares[0]
		p.spares = slices.Delete(p.spares, 0, 1)
		return a
	}
	a := &Aggregate{
		pool: p, mostRows: batchRows, mostBytes: batchBytes, constantsChanged: true,
		constants: make([]Value, p.args), columns: make([]core.Column, p.args),
	}
	for i, param := range p.function.Params[:p.args] {
		if param.Role.IsConstant() {
			a.constantArgs |= 1 << i
		} else {
			a.rowArgs |= 1 << i
		}
	}
	return a
}

// An Aggregate gathers the rows of one group or window into batches. Its methods are SQLite's
// four callbacks. None of them panics, and after an error each gives that error again.
type Aggregate struct {
	pool                  *Pool
	constantArgs, rowArgs uint // a bit for each argument

	constants        []Value // with their own copies of any bytes
	constantsChanged bool    // since the group was bound

	columns             []core.Column
	handedOver          []core.Column // of a long group: the batch that another core counts
	rows, batches       int
	mostRows, mostBytes int
	hasStarted          bool
	err                 error

	group Group
}

// Step adds a row.
func (a *Aggregate) Step(args []Value) error {
	for rest := a.constantArgs; rest != 0; rest &= rest - 1 {
		i := bits.TrailingZeros(rest)
		v, c := &args[i], &a.constants[i]
		if v.Kind != c.Kind || v.Word != c.Word || string(v.Bytes) != string(c.Bytes) {
			a.changeConstant(c, v)
		}
	}
	if a.err != nil {
		return a.err
	}
	bytes := 0
	for rest := a.rowArgs; rest != 0; rest &= rest - 1 {
		i := bits.TrailingZeros(rest)
		args[i].appendTo(&a.columns[i])
		bytes += len(a.columns[i].Bytes)
	}
	if a.countRow(bytes) {
		return a.try(a.flush)
	}
	return nil
}

// HasItemAnd reports whether the arguments are an item and a constant that is this integer, as in topk(x, 100).
// For that commonest of calls, [Aggregate.StepItem] does the work of Step without its loops.
func (a *Aggregate) HasItemAnd(integer int64) bool {
	return a.rowArgs == 0b01 && a.constantArgs == 0b10 &&
		a.constants[1].Kind == core.KindInt && a.constants[1].Word == uint64(integer)
}

// StepItem adds a row for which [Aggregate.HasItemAnd] is true.
func (a *Aggregate) StepItem(item *Value) error {
	if a.err != nil {
		return a.err
	}
	column := &a.columns[0]
	item.appendTo(column)
	if a.countRow(len(column.Bytes)) {
		return a.try(a.flush)
	}
	return nil
}

func (v *Value) appendTo(c *core.Column) {
	word := v.Word
	if v.Kind >= core.KindText {
		word = uint64(len(c.Bytes))<<32 | uint64(len(v.Bytes))
		c.Bytes = append(c.Bytes, v.Bytes...)
	}
	c.Kinds = append(c.Kinds, v.Kind)
	c.Words = append(c.Words, word)
}

// countRow notes a row that has brought the columns to so many bytes.
func (a *Aggregate) countRow(bytes int) (isFull bool) {
	a.rows++
	a.hasStarted = true
	return a.rows == a.mostRows || bytes >= a.mostBytes
}

// changeConstant counts the earlier rows first, so that the group sees both values
// and can decide whether the change is allowed.
func (a *Aggregate) changeConstant(constant, to *Value) {
	if a.rows > 0 && a.try(a.flush) != nil {
		return
	}
	*constant = Value{to.Kind, to.Word, append(constant.Bytes[:0], to.Bytes...)}
	a.constantsChanged = true
}

// try runs a job unless an earlier one has failed, and remembers its error.
func (a *Aggregate) try(job func() error) (err error) {
	if a.err != nil {
		return a.err
	}
	defer func() { a.err = err }()
	defer Recover(&err)
	return job()
}

// readyGroup waits for the last batch to be counted, and binds any constants that have changed.
func (a *Aggregate) readyGroup() error {
	if err := a.group.Wait(); err != nil || !a.constantsChanged {
		return err
	}
	isBound, err := a.group.Bind(a.pool.function, Items(a.constants))
	a.constantsChanged = !isBound
	return err
}

func (a *Aggregate) isLong() bool { return a.handedOver != nil }

func (a *Aggregate) flush() error {
	if err := a.readyGroup(); err != nil {
		return err
	}
	defer a.dropRows()
	if a.isLong() {
		a.columns, a.handedOver = a.handedOver, a.columns
		return a.group.AddLong(a.handedOver, a.rows)
	}
	if err := a.group.Add(a.columns, a.rows); err != nil {
		return err
	}
	a.batches++
	if a.batches == longBatches && !a.pool.OneCore {
		a.useLargeBatches()
	}
	return nil
}

// useLargeBatches switches to large batches, in two sets of columns: SQLite fills one while the other is counted.
func (a *Aggregate) useLargeBatches() {
	a.mostRows *= longBatches
	a.mostBytes *= longBatches
	a.columns, a.handedOver = a.longColumns(), a.longColumns()
}

// longColumns has room for a large batch of rows like the present ones, which spares growing step by step.
func (a *Aggregate) longColumns() []core.Column {
	long := make([]core.Column, len(a.columns))
	for i, c := range a.columns {
		long[i] = core.Column{
			Kinds: make([]core.Kind, 0, longBatches*c.Len()),
			Words: make([]uint64, 0, longBatches*c.Len()),
			Bytes: make([]byte, 0, min(longBatches*cap(c.Bytes), a.mostBytes)),
		}
	}
	return long
}

func (a *Aggregate) dropRows() {
	a.rows = 0
	for i := range a.columns {
		a.columns[i].Reset()
	}
}

// countBuffered counts the gathered rows of a window.
func (a *Aggregate) countBuffered() error {
	if err := a.readyGroup(); err != nil {
		return err
	}
	defer a.dropRows()
	return a.group.AddToWindow(a.columns, a.rows)
}

// Value returns the answer for a window's frame.
func (a *Aggregate) Value() (result core.Item, err error) {
	if !a.hasStarted {
		return a.pool.function.Empty(), a.err
	}
	err = a.try(func() (err error) {
		if err := a.countBuffered(); err != nil {
			return err
		}
		result, err = a.group.Result()
		return err
	})
	return result, err
}

// Inverse takes the oldest row out of a window's frame.
func (a *Aggregate) Inverse(args []Value) error {
	return a.try(func() error {
		if err := a.countBuffered(); err != nil || a.group.DropOldest() {
			return err
		}
		return a.group.Subtract(args)
	})
}

// Final returns the answer, and ends the aggregate.
func (a *Aggregate) Final() (result core.Item, err error) {
	defer a.release()
	if !a.hasStarted {
		return a.pool.function.Empty(), a.err
	}
	err = a.try(func() (err error) {
		if err := a.readyGroup(); err != nil {
			return err
		}
		result, err = a.group.Finish(a.columns)
		return err
	})
	return result, err
}

// Discard ends the aggregate with no answer, for a driver that has asked [Aggregate.Value] for the last one.
func (a *Aggregate) Discard() {
	defer a.release()
	if !a.hasStarted {
		return
	}
	// try keeps any error, and release then drops the aggregate.
	_ = a.try(func() error {
		if err := a.readyGroup(); err != nil {
			return err
		}
		a.group.reset()
		return nil
	})
}

func (a *Aggregate) release() {
	a.group.counting.Wait()
	Live.Add(-1)
	hasLargeBuffer := slices.ContainsFunc(a.columns, func(c core.Column) bool { return cap(c.Bytes) > 2*batchBytes })
	if a.err != nil || a.isLong() || hasLargeBuffer || len(a.pool.spares) == mostSpares {
		return
	}
	a.dropRows()
	a.batches, a.hasStarted = 0, false
	a.pool.spares = append(a.pool.spares, a)
}
