package gms

import (
	"fmt"
	"unsafe"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/wire"
	"github.com/freqsql/freqsql/udf"
)

// An argument turns the values of one expression into items.
type argument struct {
	udf.Param
	function  string
	position  int
	expr      sql.Expression
	typ       sql.Type
	collation *collation // nil unless its text is folded
	isText    bool       // whether a string is an item as it stands
	isInteger bool       // whether an integer is
	like      *argument  // the counted argument, if this is its probe
}

func (c call) argument(ctx *sql.Context, position int) *argument {
	return newArgument(c.function, position, c.args[position], c.args[position].Type(ctx))
}

func newArgument(f *udf.Function, position int, expr sql.Expression, t sql.Type) *argument {
	a := &argument{Param: f.Params[position], function: f.Name, position: position, expr: expr, typ: t}
	_, isString := t.(sql.StringType)
	// A client may bind options, or a number, as bytes.
	keepsBytes := a.Role == udf.Counted || a.Role == udf.Probe || a.Role == udf.Stored
	a.isText = isString && (!keepsBytes || !types.IsBinaryType(t))
	a.isInteger = types.IsNumber(t)
	if a.Role == udf.Counted && !f.Verbatim {
		a.collation = collationOf(t)
	}
	return a
}

// appendTo adds one of the argument's values to a column.
func (a *argument) appendTo(ctx *sql.Context, column *core.Column, value any) error {
	item, err := a.item(ctx, value)
	switch {
	case err != nil:
		return a.explain(err)
	case a.collation != nil && item.Kind() == core.KindText:
		a.collation.appendTo(column, item.Text())
	default:
		column.Append(item)
	}
	return nil
}

// read returns the argument's value in a row, unfolded.
func (a *argument) read(ctx *sql.Context, row sql.Row) (core.Item, error) {
	value, err := a.expr.Eval(ctx, row)
	if err != nil {
		return core.Item{}, err
	}
	if a.Role == udf.Stored {
		return a.state(ctx, value)
	}
	item, err := a.item(ctx, value)
	if err != nil {
		return item, a.explain(err)
	}
	if a.like != nil && isListedItem(a.expr) {
		return a.like.listedProbe(ctx, item), nil
	}
	if a.like != nil {
		return a.like.probe(ctx, item), nil
	}
	return item, nil
}

// state borrows a state's bytes, which a lookup in every row could not afford to copy.
func (a *argument) state(ctx *sql.Context, value any) (core.Item, error) {
	var state []byte
	switch v := value.(type) {
	case []byte:
		state = v
	case string:
		state = unsafe.Slice(unsafe.StringData(v), len(v))
	}
	if wire.HasMagic(state) {
		return udf.BorrowState(state), nil
	}
	item, err := a.item(ctx, value)
	if err != nil {
		return item, a.explain(err)
	}
	return item, nil
}

func (a *argument) explain(err error) error { return fmt.Errorf("%s: %s: %w", a.function, a.Name, err) }

// probe returns the item that a literal such as '2024-03-01' stands for among
// this argument's values. Text that is no such value stays, and matches nothing.
func (a *argument) probe(ctx *sql.Context, item core.Item) core.Item {
	if item.Kind() != core.KindText && item.Kind() != core.KindBlob {
		return item
	}
	var value any = item.Text()
	t := a.typ
	hasNormalForm := types.IsTime(t) || types.IsTimespan(t) || types.IsEnum(t) || types.IsSet(t) || types.IsJSON(t)
	if hasNormalForm {
		var err error
		value, _, err = t.Convert(ctx, value)
		if err != nil {
			return item
		}
	} else if _, isString := t.(sql.StringType); !isString {
		return item
	}
	if converted, err := a.item(ctx, value); err == nil {
		return converted
	}
	return item
}
