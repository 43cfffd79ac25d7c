package gms

import (
	"encoding/hex"
	"fmt"
	"strings"

	"github.com/cockroachdb/apd/v3"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/types"
)

// A typedItem reads an item's text, or what that is compared with, as a type from itemTypeFor.
type typedItem struct {
	expression.UnaryExpressionStub
	typ   sql.Type
	asKey bool // whether it gives bytes that are the same for equal values
}

func newTypedItem(child sql.Expression, t sql.Type) *typedItem {
	return &typedItem{expression.UnaryExpressionStub{Child: child}, t, false}
}

// newItemKey is for both sides of an equality.
func newItemKey(child sql.Expression, t sql.Type) *typedItem {
	return &typedItem{expression.UnaryExpressionStub{Child: child}, t, collationOf(t) != nil || types.IsDecimal(t)}
}

// String is the child's, because the engine matches an expression with one in GROUP BY by its text.
func (t *typedItem) String() string { return t.Child.String() }

func (t *typedItem) Type(*sql.Context) sql.Type {
	if t.asKey {
		return types.LongBlob
	}
	return t.typ
}

func (t *typedItem) CollationCoercibility(ctx *sql.Context) (sql.CollationID, byte) {
	const ofColumn, ofNumber = 2, 5
	if text, ok := t.Type(ctx).(sql.StringType); ok {
		return text.Collation(), ofColumn
	}
	return sql.Collation_binary, ofNumber
}

func (t *typedItem) WithChildren(_ *sql.Context, children ...sql.Expression) (sql.Expression, error) {
	if len(children) != 1 {
		return nil, sql.ErrInvalidChildrenNumber.New(t, len(children), 1)
	}
	return &typedItem{expression.UnaryExpressionStub{Child: children[0]}, t.typ, t.asKey}, nil
}

func (t *typedItem) Eval(ctx *sql.Context, row sql.Row) (any, error) {
	value, err := t.Child.Eval(ctx, row)
	if value == nil || err != nil {
		return nil, err
	}
	from := t.Child.Type(ctx)
	if types.IsTextOnly(t.typ) {
		value, _, err = types.ConvertToCollatedString(ctx, value, from)
		if err != nil {
			return nil, err
		}
	}
	text, isText := value.(string)
	switch {
	case types.IsDecimal(t.typ):
		number, err := reducedDecimal(ctx, value)
		if err != nil || !t.asKey {
			return number, err
		}
		return []byte(number.Text('f')), nil
	case t.asKey:
		return collationOf(t.typ).appendKey([]byte{}, text), nil
	case isText && types.IsBinaryType(t.typ) && types.IsTextOnly(from):
		return blobOfCell(text), nil
	}
	converted, _, err := t.typ.Convert(ctx, value)
	switch {
	case err == nil || types.IsFloat(t.typ) && sql.ErrTruncatedIncorrect.Is(err):
		return converted, nil
	case types.IsTime(t.typ) || types.IsTimespan(t.typ): // text that is no time matches none
		return nil, nil
	}
	return nil, fmt.Errorf("summary_rows: item: %w", err)
}

// exactDigits is how many digits a DECIMAL may have.
const exactDigits = 65

// reducedDecimal gives equal numbers the same digits. Text counts by the number that it starts with, as in MySQL.
func reducedDecimal(ctx *sql.Context, value any) (*apd.Decimal, error) {
	number, err := decimalOf(ctx, value)
	if err != nil {
		return nil, err
	}
	// the engine would refuse it; this equals no integer either
	if number.NumDigits()+int64(number.Exponent) > exactDigits {
		sign := number.Negative
		number, _, err = apd.NewFromString(strings.Repeat("9", exactDigits-1) + ".5")
		number.Negative = sign
		return number, err
	}
	reduced, _ := new(apd.Decimal).Reduce(number)
	return reduced, nil
}

func decimalOf(ctx *sql.Context, value any) (*apd.Decimal, error) {
	if number, ok := value.(*apd.Decimal); ok {
		return number, nil
	}
	if number, _, err := apd.NewFromString(fmt.Sprint(value)); err == nil && number.Form == apd.Finite {
		return number, nil
	}
	leading, _, err := types.Float64.Convert(ctx, value)
	if err != nil && !sql.ErrTruncatedIncorrect.Is(err) {
		return nil, fmt.Errorf("summary_rows: item: %w", err)
	}
	float, _ := leading.(float64)
	return new(apd.Decimal).SetFloat64(float)
}

// blobOfCell undoes the JSON form in which summary_rows shows a BLOB.
func blobOfCell(text string) []byte {
	digits, opens := strings.CutPrefix(text, `{"hex":"`)
	digits, closes := strings.CutSuffix(digits, `"}`)
	if blob, err := hex.DecodeString(digits); opens && closes && err == nil {
		return blob
	}
	return []byte(text)
}
