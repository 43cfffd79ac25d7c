package enginefix

import (
	"fmt"
	"strings"
	"testing"

	sqle "github.com/dolthub/go-mysql-server"
	"github.com/dolthub/go-mysql-server/memory"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/freqsql/freqsql/udf"
)

// ours(x) is x. It passes for one of our functions, and so turns the corrections on.
// No code of gms runs in these tests, so that a wrong answer can only be the engine's.
type ours struct{ args []sql.Expression }

func (o *ours) CatalogFunction() *udf.Function { return udf.Lookup("summary_estimate") }
func (o *ours) Children() []sql.Expression     { return o.args }
func (o *ours) IsNullable(*sql.Context) bool   { return true }
func (o *ours) Resolved() bool                 { return true }
func (o *ours) String() string                 { return fmt.Sprintf("ours(%s)", o.args[0]) }
func (o *ours) Type(ctx *sql.Context) sql.Type { return o.args[0].Type(ctx) }

func (o *ours) Eval(ctx *sql.Context, row sql.Row) (any, error) { return o.args[0].Eval(ctx, row) }

func (o *ours) WithChildren(_ *sql.Context, args ...sql.Expression) (sql.Expression, error) {
	return &ours{args}, nil
}

// our_rows(x) is a table of one row, whose column n is x. A second child is its scope gauge.
type ourRows struct{ ours }

func (o *ourRows) CatalogFunction() *udf.Function { return udf.Lookup("summary_rows") }
func (o *ourRows) Unwrap(value any) sql.Row       { return sql.Row{value} }

func (o *ourRows) OutParametersSchema() sql.Schema {
	return sql.Schema{{Name: "n", Type: types.Int32, Nullable: true, Source: "our_rows"}}
}

func (o *ourRows) WithChildren(_ *sql.Context, args ...sql.Expression) (sql.Expression, error) {
	return &ourRows{ours{args}}, nil
}

func (o *ourRows) Eval(ctx *sql.Context, row sql.Row) (_ any, err error) {
	if len(o.args) > 1 {
		row, err = PlannedRow(o.args[1].(*plan.Subquery), "our_rows", row)
		if err != nil {
			return nil, err
		}
	}
	value, err := o.args[0].Eval(ctx, row)
	return sql.RowsToRowIter(sql.Row{value}), err
}

const tables = `
CREATE TABLE k (g INT PRIMARY KEY, x VARCHAR(9));
INSERT INTO k VALUES (1, 'a'), (2, 'b'), (3, 'c');
CREATE TABLE u (id INT PRIMARY KEY, g INT, x VARCHAR(9), INDEX (g));
INSERT INTO u VALUES (1, 1, 'a'), (2, 1, 'a'), (3, 1, 'b'), (4, 2, 'b'), (5, 2, 'a'), (6, NULL, 'z');
CREATE TABLE t (g INT, x VARCHAR(9), w DECIMAL(6, 2));
INSERT INTO t VALUES (1, 'a', 42.25), (2, 'b', 1.5), (2, 'b', 1.25)`

// A testEngine has the tables, the two functions, and at first no correction.
type testEngine struct {
	*sqle.Engine
	ctx       *sql.Context
	hasGauges bool
}

func newTestEngine(t *testing.T) *testEngine {
	provider := memory.NewDBProvider(memory.NewDatabase("test"))
	session := memory.NewSession(sql.NewBaseSession(), provider)
	e := &testEngine{Engine: sqle.NewDefault(provider), ctx: sql.NewContext(t.Context(), sql.WithSession(session))}
	e.ctx.SetCurrentDatabase("test")
	newOurs := func(_ *sql.Context, x sql.Expression) sql.Expression { return &ours{[]sql.Expression{x}} }
	newOurRows := func(ctx *sql.Context, x sql.Expression) sql.Expression {
		args := []sql.Expression{x}
		if gauge := NewScopeGauge(ctx, args); gauge != nil && e.hasGauges {
			args = append(args, gauge)
		}
		return &ourRows{ours{args}}
	}
	e.Analyzer.Catalog.RegisterFunction(e.ctx,
		sql.Function1{Name: "ours", Fn: newOurs}, sql.Function1{Name: "our_rows", Fn: newOurRows})
	if failure := e.run(tables + "; SELECT 1"); failure != "[[1]]" {
		t.Fatal(failure)
	}
	return e
}

// run returns the rows of a script's last statement, or its first error.
func (e *testEngine) run(script string) (answer string) {
	defer func() {
		if cause := recover(); cause != nil {
			answer = fmt.Sprint("panic: ", cause)
		}
	}()
	var rows []sql.Row
	for statement := range strings.SplitSeq(script, ";") {
		_, iter, _, err := e.Query(e.ctx, statement)
		if err == nil {
			rows, err = sql.RowIterToRows(e.ctx, iter)
		}
		if err != nil {
			return "error: " + err.Error()
		}
	}
	return fmt.Sprint(rows)
}
