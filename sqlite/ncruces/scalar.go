package ncruces

import (
	"github.com/ncruces/go-sqlite3"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/sqlite/internal/sqlitehost"
	"github.com/freqsql/freqsql/udf"
)

func scalar(f *udf.Function) sqlite3.ScalarFunction {
	return func(ctx sqlite3.Context, values ...sqlite3.Value) {
		result, err := eval(ctx, f, values)
		respond(ctx, f, result, err)
	}
}

func eval(ctx sqlite3.Context, f *udf.Function, values []sqlite3.Value) (_ core.Item, err error) {
	defer sqlitehost.Recover(&err)
	var buffer [sqlitehost.MaxArgs]sqlitehost.Value
	args := buffer[:len(values)]
	var kept *udf.Prepared
	if f.CanPrepare() {
		kept, _ = ctx.GetAuxData(0).(*udf.Prepared)
	}
	first := 0
	if kept != nil {
		first = 1 // the state is decoded already, and reading it would copy it
	}
	if err := read(f.Name, args[first:], values[first:]); err != nil {
		return core.Item{}, err
	}
	if !f.CanPrepare() {
		return sqlitehost.Eval(f, args)
	}
	result, toKeep, err := sqlitehost.LookUp(f, args, kept)
	if toKeep != nil {
		ctx.SetAuxData(0, toKeep)
	}
	return result, err
}
