package gms

import (
	"slices"
	"unicode/utf8"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/gms/internal/enginefix"
	"github.com/freqsql/freqsql/udf"
)

// A tableFunction is a call in FROM.
type tableFunction struct {
	call
	gauge *plan.Subquery // from enginefix.NewScopeGauge, or nil
}

var _ sql.ExtendedTableFunction = (*tableFunction)(nil)

// Children includes the gauge, so that it is planned with the arguments.
func (t *tableFunction) Children() []sql.Expression {
	if t.gauge == nil {
		return t.args
	}
	return append(slices.Clip(t.args), t.gauge)
}

func (t *tableFunction) WithChildren(_ *sql.Context, args ...sql.Expression) (sql.Expression, error) {
	var gauge *plan.Subquery
	if last := len(t.args); last < len(args) {
		gauge, _ = args[last].(*plan.Subquery)
		args = args[:last]
	}
	c, err := t.withArgs(args)
	return &tableFunction{c, gauge}, err
}

func (t *tableFunction) OutParametersSchema() sql.Schema {
	var schema sql.Schema
	for _, name := range udf.Columns() {
		schema = append(schema,
			&sql.Column{Name: name, Type: columnType(name), Nullable: true, Source: t.function.Name})
	}
	return schema
}

func columnType(name string) sql.Type {
	switch name {
	case "pos", "certain":
		return types.Int64
	case "item":
		return types.LongText
	case "rate":
		return types.Float64
	}
	return countType
}

// Unwrap is for results that are one record. Eval gives an iterator instead.
func (t *tableFunction) Unwrap(value any) sql.Row { return sql.Row{value} }

func (t *tableFunction) Eval(ctx *sql.Context, row sql.Row) (any, error) {
	row, err := enginefix.PlannedRow(t.gauge, t.function.Name, row)
	if err != nil {
		return nil, err
	}
	args, err := t.evalArgs(ctx, row)
	if err != nil {
		return nil, err
	}
	answer, err := t.function.Rows(args)
	if err != nil {
		return nil, err
	}
	names, rows := udf.Columns(), make([]sql.Row, len(answer))
	for i := range answer {
		rows[i] = make(sql.Row, len(names))
		for column, item := range answer[i].Values(i + 1) {
			rows[i][column], err = cell(columnType(names[column]), item)
			if err != nil {
				return nil, err
			}
		}
	}
	return sql.RowsToRowIter(rows...), nil
}

func cell(t sql.Type, item core.Item) (any, error) {
	switch {
	case item.Kind() == core.KindNull:
		return nil, nil
	case types.IsInteger(t):
		return item.Int(), nil
	case types.IsFloat(t):
		return item.Real(), nil
	case types.IsDecimal(t):
		return resultValue(udf.Number, item)
	case item.Kind() == core.KindText && utf8.ValidString(item.Text()):
		return item.Text(), nil
	}
	return string(item.AppendJSON(nil)), nil
}
