package gms

import (
	"github.com/dolthub/go-mysql-server/sql"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/gms/internal/parallel"
	"github.com/freqsql/freqsql/udf"
)

// A batch is handed over when it reaches either size.
const (
	batchRows  = 2048
	batchBytes = 64 << 10
)

// A buffer runs an aggregate over one group, or part of one. A group smaller
// than a batch holds only its rows, and never a summary.
type buffer struct {
	aggregate   *aggregate
	binding     *binding      // nil until the first row
	columns     []core.Column // the rows not yet counted, by the argument's position
	queues      []textQueue   // the text that follows each column; nil until a batch has filled
	lone        *textQueue    // the first of them, if the aggregate has loneText
	loneField   int
	accumulator *udf.Accumulator
	err         error
}

// Update keeps its error for Eval. Under GROUP BY, returning it would leave the
// engine's reading goroutine blocked on a channel, and the query with it.
func (b *buffer) Update(ctx *sql.Context, row sql.Row) error {
	if queue := b.lone; queue != nil && uint(b.loneField) < uint(len(row)) {
		// Fast path for the commonest call. The row that fills the queue takes the general path, which drains it.
		if queue.length < len(queue.values)-1 && queue.push(row[b.loneField]) {
			queue.fetch()
			return nil
		}
	}
	if b.err == nil {
		b.err = b.add(ctx, row)
	}
	return nil
}

func (b *buffer) add(ctx *sql.Context, row sql.Row) (err error) {
	if b.binding == nil {
		b.binding, err = b.aggregate.bind(ctx, row)
		if err != nil {
			return err
		}
	} else {
		for _, arg := range b.aggregate.varying {
			value, err := arg.read(ctx, row)
			if err != nil {
				return err
			}
			if err := b.binding.checkConstant(arg, value); err != nil {
				return err
			}
		}
	}
	if b.columns == nil {
		b.columns = make([]core.Column, len(b.aggregate.args))
	}
	full := false
	for _, arg := range b.aggregate.perRow {
		value, err := arg.expr.Eval(ctx, row)
		if err != nil {
			return err
		}
		column := &b.columns[arg.position]
		if b.queues != nil && arg.isText {
			queue := &b.queues[arg.position]
			queued := queue.push(value)
			if queued && !queue.isFull() {
				queue.fetch()
				continue
			}
			queue.drain(column, arg.collation)
			if !queued {
				err = arg.appendTo(ctx, column, value)
			}
		} else {
			err = arg.appendTo(ctx, column, value)
		}
		if err != nil {
			return err
		}
		full = full || column.Len() >= batchRows || len(column.Bytes) >= batchBytes
	}
	if !full {
		return nil
	}
	if b.queues == nil {
		b.queues = make([]textQueue, len(b.columns))
		if field := b.aggregate.loneText; field != nil {
			b.lone, b.loneField = &b.queues[0], field.Index()
		}
	}
	return b.flush()
}

// flush counts the waiting rows of a buffer that is bound.
func (b *buffer) flush() error {
	if b.accumulator == nil {
		b.accumulator = b.binding.Start()
	}
	if b.queues != nil {
		for _, arg := range b.aggregate.perRow {
			b.queues[arg.position].drain(&b.columns[arg.position], arg.collation)
		}
	}
	if b.columns == nil || b.columns[b.aggregate.perRow[0].position].Len() == 0 {
		return nil
	}
	err := b.accumulator.Add(b.columns)
	for i := range b.columns {
		b.columns[i].Reset()
	}
	return err
}

// Absorb adds the rows of another buffer of the same aggregate, and keeps the first error of the two for Eval.
func (b *buffer) Absorb(_ *sql.Context, later parallel.Partial) error {
	if b.err == nil {
		b.err = b.merge(later.(*buffer))
	}
	return nil
}

func (b *buffer) DeferredError() error { return b.err }

func (b *buffer) merge(other *buffer) error {
	if other.err != nil || other.binding == nil {
		return other.err
	}
	if b.binding == nil {
		b.binding = other.binding
	}
	for _, arg := range b.aggregate.varying {
		if err := b.binding.checkConstant(arg, other.binding.constants[arg.position]); err != nil {
			return err
		}
	}
	if err := b.flush(); err != nil {
		return err
	}
	if other.accumulator == nil && other.columns != nil { // a few rows need no summary of their own
		return b.accumulator.Add(other.columns)
	}
	other.err = other.flush()
	if other.err != nil {
		return other.err
	}
	return b.accumulator.Merge(other.accumulator)
}

func (b *buffer) Eval(*sql.Context) (any, error) {
	result, err := b.result()
	if err != nil {
		return nil, err
	}
	return resultValue(b.aggregate.function.Result, result)
}

func (b *buffer) result() (core.Item, error) {
	switch {
	case b.err != nil || b.binding == nil:
		return b.aggregate.function.Empty(), b.err
	case b.accumulator == nil:
		return b.binding.resultOf(b.columns)
	}
	b.err = b.flush()
	if b.err != nil {
		return core.Item{}, b.err
	}
	return b.accumulator.Result()
}

// resultOf answers for a small group with a borrowed summary, since the engine keeps every buffer to the query's end.
func (b *binding) resultOf(columns []core.Column) (core.Item, error) {
	accumulator, ok := b.spare.Get().(*udf.Accumulator)
	if !ok {
		accumulator = b.Start()
	}
	if err := accumulator.Add(columns); err != nil {
		return core.Item{}, err
	}
	result, err := accumulator.Result()
	accumulator.Reset()
	b.spare.Put(accumulator)
	return result, err
}

// Dispose leaves the arguments alone: other buffers share them, and the engine frees them with the plan.
func (b *buffer) Dispose(*sql.Context) { *b = buffer{aggregate: b.aggregate, err: b.err} }
