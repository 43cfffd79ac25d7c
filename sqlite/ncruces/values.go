package ncruces

import (
	"math"

	"github.com/ncruces/go-sqlite3"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/sqlite/internal/sqlitehost"
	"github.com/freqsql/freqsql/udf"
)

// A connection has a cap on its memory. The driver panics when a result does not fit, which we can recover from.
// It also panics when SQLite itself runs out, but after our function has returned, so we must see that coming.
const (
	// SQLite copies a result as it passes through subqueries and windows, so a large one needs room for this many.
	resultCopies     = 3
	largeResultBytes = 1 << 20

	capAdvice = "the connection's memory cap, 256 MB by default; raise it with sqlite3.WithMaxMemory"
)

// read fills args with the values, whose bytes it borrows.
func read(name string, args []sqlitehost.Value, values []sqlite3.Value) error {
	for i, v := range values {
		kind := v.Type()
		if kind == sqlite3.BLOB && !canCopy(v) {
			return fault.New(core.ErrLimit, "%s: a BLOB argument is too large for %s", name, capAdvice)
		}
		args[i] = borrow(v, kind)
	}
	return nil
}

func borrow(v sqlite3.Value, kind sqlite3.Datatype) sqlitehost.Value {
	switch kind {
	case sqlite3.INTEGER:
		return sqlitehost.Value{Kind: core.KindInt, Word: uint64(v.Int64())}
	case sqlite3.FLOAT:
		return sqlitehost.Value{Kind: core.KindReal, Word: math.Float64bits(v.Float())}
	case sqlite3.TEXT:
		return sqlitehost.Value{Kind: core.KindText, Bytes: v.RawText()}
	case sqlite3.BLOB:
		return sqlitehost.Value{Kind: core.KindBlob, Bytes: v.RawBlob()}
	}
	return sqlitehost.Value{}
}

// canCopy reports whether a BLOB is safe to read. Reading a zeroblob allocates its bytes, and the
// driver tells neither its length nor that it is one. A copy that fails, unlike a read, does no harm.
func canCopy(blob sqlite3.Value) bool {
	duplicate := blob.Dup()
	open := *duplicate
	_ = duplicate.Close()     // it has no failure
	return open != *duplicate // a failed copy is the same as a closed one
}

func respond(ctx sqlite3.Context, f *udf.Function, result core.Item, err error) {
	if err == nil {
		err = give(ctx, f.Name, result)
	}
	if err != nil {
		fail(ctx, err)
	} else if f.Result == udf.JSON && result.Kind() == core.KindText {
		ctx.ResultSubtype(sqlitehost.JSONSubtype)
	}
}

func give(ctx sqlite3.Context, name string, result core.Item) (err error) {
	size := len(result.Text())
	defer func() {
		if recover() != nil {
			err = fault.New(core.ErrLimit, "%s: the result of %d bytes is too large for %s", name, size, capAdvice)
		}
	}()
	if size > largeResultBytes {
		ctx.ResultBlob(make([]byte, resultCopies*size))
		ctx.ResultNull()
	}
	switch sqlitehost.ResultKind(result) {
	case core.KindInt:
		ctx.ResultInt64(result.Int())
	case core.KindReal:
		ctx.ResultFloat(result.Real())
	case core.KindText:
		ctx.ResultText(result.Text())
	case core.KindBlob:
		ctx.ResultBlob([]byte(result.Text()))
	default:
		ctx.ResultNull()
	}
	return nil
}

func fail(ctx sqlite3.Context, err error) {
	defer func() {
		if recover() != nil {
			ctx.ResultError(sqlite3.TOOBIG) // there is no room for the message
		}
	}()
	ctx.ResultError(err)
}
