package gms

import (
	"cmp"
	"encoding/json"
	"errors"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/transform"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/gms/internal/planwalk"
	"github.com/freqsql/freqsql/udf"
)

// lookUpListedItems marks the item of summary_rows where a call looks it up. The column is text
// whatever was counted, so the lookup would otherwise miss every number and BLOB.
func lookUpListedItems(ctx *sql.Context, root sql.Node) (sql.Node, transform.TreeIdentity, error) {
	items := findItemColumns(ctx, root)
	if items.ids.Empty() {
		return root, transform.SameTree, nil
	}
	rewriteExpression := func(ctx *sql.Context, e sql.Expression) (sql.Expression, transform.TreeIdentity, error) {
		var c call
		switch e := e.(type) {
		case *aggregate:
			c = e.call
		case *scalar:
			c = e.call
		default:
			return e, transform.SameTree, nil
		}
		position := c.probePosition()
		if position < 0 || !items.isItem(ctx, c.args[position]) {
			return e, transform.SameTree, nil
		}
		return planwalk.WithChild(ctx, e, position,
			&listedItem{expression.UnaryExpressionStub{Child: c.args[position]}})
	}
	return planwalk.RewriteExpressions(ctx, root, rewriteExpression)
}

// probePosition is -1 for a call that looks nothing up.
func (c call) probePosition() int {
	return slices.IndexFunc(c.function.Params[:len(c.args)], func(p udf.Param) bool { return p.Role == udf.Probe })
}

// A listedItem is the text that summary_rows gave for an item.
type listedItem struct{ expression.UnaryExpressionStub }

func (l *listedItem) String() string                 { return l.Child.String() }
func (l *listedItem) Type(ctx *sql.Context) sql.Type { return l.Child.Type(ctx) }

func (l *listedItem) Eval(ctx *sql.Context, row sql.Row) (any, error) { return l.Child.Eval(ctx, row) }

func (l *listedItem) WithChildren(_ *sql.Context, children ...sql.Expression) (sql.Expression, error) {
	if len(children) != 1 {
		return nil, sql.ErrInvalidChildrenNumber.New(l, len(children), 1)
	}
	return &listedItem{expression.UnaryExpressionStub{Child: children[0]}}, nil
}

func isListedItem(e sql.Expression) bool {
	_, listed := e.(*listedItem)
	return listed
}

// numberOrBlobOf returns the number or BLOB that summary_rows shows as the given text, if there is one.
func numberOrBlobOf(shown core.Item) (core.Item, bool) {
	if shown.Kind() != core.KindText {
		return shown, false
	}
	var item core.Item
	err := item.UnmarshalJSON([]byte(shown.Text()))
	isNumberOrBlob := err == nil && item.Kind() != core.KindText && item.Kind() != core.KindNull
	if isNumberOrBlob && string(item.AppendJSON(nil)) == shown.Text() {
		return item, true
	}
	return shown, false
}

// listedProbe returns the item among the counted argument's values that a listed item stands for.
func (a *argument) listedProbe(ctx *sql.Context, shown core.Item) core.Item {
	item, found := numberOrBlobOf(shown)
	countsNumbers := types.IsNumber(a.typ) || types.IsBit(a.typ) || types.IsYear(a.typ)
	countsBlobs := types.IsBinaryType(a.typ) && !types.IsJSON(a.typ)
	if found && (countsNumbers || countsBlobs) {
		return item
	}
	return a.probe(ctx, shown)
}

// withOtherReading looks a listed item up again as a number or BLOB, since a state does not record its column's
// type. A column's values have one type, so at most one reading was counted, and the greater estimate covers it.
func (s *scalar) withOtherReading(args []core.Item, asText core.Item) (core.Item, error) {
	position := s.probePosition()
	if position < 0 || !isListedItem(s.args[position]) || asText.Kind() == core.KindNull {
		return asText, nil
	}
	other, found := numberOrBlobOf(args[position])
	if !found {
		return asText, nil
	}
	args[position] = other
	asOther, err := s.function.Eval(args, udf.Env{Fold: foldByName})
	if err != nil || isGreater(asOther, asText) {
		return asOther, err
	}
	return asText, nil
}

// isGreater compares two estimates, or the JSON of two items' bounds.
func isGreater(a, b core.Item) bool {
	if a.Kind() != core.KindText {
		return a.Compare(b) > 0
	}
	var x, y core.Bounds
	err := errors.Join(json.Unmarshal([]byte(a.Text()), &x), json.Unmarshal([]byte(b.Text()), &y))
	return err == nil && cmp.Or(x.Count.Compare(y.Count), x.High.Compare(y.High)) > 0
}
