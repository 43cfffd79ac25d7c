package gms

import (
	"fmt"
	"math"
	"strconv"
	"time"
	"unsafe"

	"github.com/cockroachdb/apd/v3"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/sqltypes"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/udf"
)

// item converts one of the argument's values.
func (a *argument) item(ctx *sql.Context, value any) (core.Item, error) {
	switch v := value.(type) {
	case nil:
		return core.Item{}, nil
	case string:
		if !a.isText && types.IsBinaryType(a.typ) && !types.IsJSON(a.typ) {
			return core.Blob(unsafe.Slice(unsafe.StringData(v), len(v))), nil
		}
		return core.Text(v), nil
	case []byte:
		if a.isText {
			return core.Text(string(v)), nil
		}
		return core.Blob(v), nil
	case sql.JSONWrapper:
		return a.jsonItem(ctx, v)
	case sql.AnyWrapper:
		unwrapped, err := v.UnwrapAny(ctx)
		if err != nil {
			return core.Item{}, err
		}
		return a.item(ctx, unwrapped)
	}
	if t, isString := a.typ.(sql.StringType); isString && a.Role == udf.Counted { // as from IF(c, 1, '1')
		text, err := types.ConvertToString(ctx, value, t, nil)
		if err != nil {
			return core.Item{}, err
		}
		return a.item(ctx, text)
	}
	return a.typedItem(value)
}

func (a *argument) typedItem(value any) (core.Item, error) {
	switch v := value.(type) {
	case int64:
		return a.integer(v)
	case int32:
		return a.integer(int64(v))
	case int16:
		return a.integer(int64(v))
	case int8:
		return a.integer(int64(v))
	case int:
		return a.integer(int64(v))
	case uint64:
		return a.unsigned(v)
	case uint32:
		return a.unsigned(uint64(v))
	case uint16:
		return a.unsigned(uint64(v))
	case uint8:
		return a.unsigned(uint64(v))
	case uint:
		return a.unsigned(uint64(v))
	case bool:
		if v {
			return core.Int(1), nil
		}
		return core.Int(0), nil
	case float64:
		return realItem(v), nil
	case float32: // by its digits, so that 0.1 is not 0.10000000149011612
		f, err := strconv.ParseFloat(strconv.FormatFloat(float64(v), 'g', -1, 32), 64)
		return realItem(f), err
	case *apd.Decimal:
		return core.Decimal(v.Text('f'))
	case time.Time:
		return a.instant(v), nil
	case types.Timespan:
		return core.Text(v.String()), nil
	case types.GeometryValue:
		return core.Blob(v.Serialize()), nil
	}
	return core.Item{}, fmt.Errorf("a value of type %s (%T) is not supported; cast it to CHAR", a.typ, value)
}

func (a *argument) integer(n int64) (core.Item, error) {
	if a.isInteger || n < 0 {
		return core.Int(n), nil
	}
	return a.unsigned(uint64(n))
}

// unsigned also reads an ENUM's index and a SET's mask.
func (a *argument) unsigned(n uint64) (core.Item, error) {
	if !a.isInteger {
		switch t := a.typ.(type) {
		case sql.EnumType:
			label, _ := t.At(int(n)) // the index 0 is the empty label
			return core.Text(label), nil
		case sql.SetType:
			labels, err := t.BitsToString(n)
			return core.Text(labels), err
		}
	}
	if n > math.MaxInt64 {
		return core.Decimal(strconv.FormatUint(n, 10))
	}
	return core.Int(int64(n)), nil
}

// realItem keeps NaN from becoming NULL, which as a weight would be skipped and not refused.
func realItem(f float64) core.Item {
	if math.IsNaN(f) {
		return core.Text("NaN")
	}
	return core.Real(f)
}

func (a *argument) instant(t time.Time) core.Item {
	switch {
	case a.Role == udf.Time:
		return core.Text(t.UTC().Format(time.RFC3339Nano))
	case t.Equal(types.ZeroTime) && a.typ.Type() == sqltypes.Date:
		return core.Text("0000-00-00")
	case t.Equal(types.ZeroTime):
		return core.Text("0000-00-00 00:00:00")
	case a.typ.Type() == sqltypes.Date:
		return core.Text(t.Format(time.DateOnly))
	}
	return core.Text(t.Format(time.DateTime + ".999999999"))
}

// jsonItem gives an item the normal form by which GROUP BY compares JSON, and a result its own text.
func (a *argument) jsonItem(ctx *sql.Context, doc sql.JSONWrapper) (core.Item, error) {
	if a.Role == udf.Stored {
		text, err := types.MarshallJson(ctx, doc)
		return core.Text(string(text)), err
	}
	text, err := types.JsonToMySqlString(ctx, doc)
	return core.Text(text), err
}
