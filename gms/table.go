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
	gauge   *plan.Subquery // from enginefix.NewScopeGauge, or nil
	columns []udf.Column
}

// newTableFunction leaves out the hidden columns unless a literal asks for them, since the engine cannot hide one.
func newTableFunction(ctx *sql.Context, c call) *tableFunction {
	columns := c.function.Columns()
	if !c.function.AsksForHidden(c.literals(ctx)) {
		columns = slices.DeleteFunc(columns, func(c udf.Column) bool { return c.IsHidden })
	}
	return &tableFunction{c, enginefix.NewScopeGauge(ctx, c.args), columns}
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
	return &tableFunction{c, gauge, t.columns}, err
}

func (t *tableFunction) OutParametersSchema() sql.Schema {
	var schema sql.Schema
	for _, c := range t.columns {
		schema = append(schema,
			&sql.Column{Name: c.Name, Type: columnType(c.Type), Nullable: true, Source: t.function.Name})
	}
	return schema
}

func columnType(t udf.ColumnType) sql.Type {
	switch t {
	case udf.IntegerColumn:
		return types.Int64
	case udf.ItemColumn:
		return types.LongText
	case udf.RealColumn:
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
	answer, err := t.function.Table(args)
	if err != nil {
		return nil, err
	}
	rows := make([]sql.Row, answer.Len())
	for i := range rows {
		rows[i] = make(sql.Row, len(t.columns))
		for at, column := range t.columns {
			rows[i][at], err = cell(columnType(column.Type), answer.Cell(i, at))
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
