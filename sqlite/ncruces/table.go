package ncruces

import (
	"github.com/ncruces/go-sqlite3"

	"github.com/freqsql/freqsql/sqlite/internal/sqlitehost"
	"github.com/freqsql/freqsql/udf"
)

// A table is a table function, as a virtual table that needs no CREATE.
type table struct{ function *udf.Function }

func installTable(conn *sqlite3.Conn, f *udf.Function) error {
	connect := func(conn *sqlite3.Conn, _, _, _ string, _ ...string) (_ table, err error) {
		defer sqlitehost.Recover(&err)
		if err := conn.DeclareVTab(sqlitehost.Schema(f)); err != nil {
			return table{}, err
		}
		return table{f}, conn.VTabConfig(sqlite3.VTAB_INNOCUOUS)
	}
	//nolint:staticcheck // the method that replaces it needs Go 1.27
	return sqlite3.CreateModule(conn, f.Name, nil, connect)
}

func (t table) BestIndex(info *sqlite3.IndexInfo) error {
	plan, isPossible := sqlitehost.PlanCall(t.function, constraintsOf(info))
	if !isPossible {
		return sqlite3.CONSTRAINT
	}
	adopt(info, plan)
	return nil
}

func constraintsOf(info *sqlite3.IndexInfo) []sqlitehost.Constraint {
	constraints := make([]sqlitehost.Constraint, len(info.Constraint))
	for i, c := range info.Constraint {
		constraints[i] = sqlitehost.Constraint{
			Column: c.Column, IsEquality: c.Op == sqlite3.INDEX_CONSTRAINT_EQ, IsUsable: c.Usable,
		}
	}
	return constraints
}

func adopt(info *sqlite3.IndexInfo, plan sqlitehost.Plan) {
	for arg, constraint := range plan.Arguments {
		info.ConstraintUsage[constraint] = sqlite3.IndexConstraintUsage{ArgvIndex: arg + 1, Omit: true}
	}
	info.EstimatedCost = plan.Cost
	info.EstimatedRows = plan.Rows
}

func (t table) Open() (sqlite3.VTabCursor, error) {
	sqlitehost.Live.Add(1)
	return &cursor{function: t.function}, nil
}

type cursor struct {
	function *udf.Function
	rows     sqlitehost.Cursor
}

func (c *cursor) Filter(_ int, _ string, values ...sqlite3.Value) (err error) {
	defer sqlitehost.Recover(&err)
	args := make([]sqlitehost.Value, len(values))
	if err := read(c.function.Name, args, values); err != nil {
		return err
	}
	return c.rows.Filter(c.function, args)
}

func (c *cursor) Next() error {
	c.rows.Next()
	return nil
}

func (c *cursor) EOF() bool { return c.rows.EOF() }

func (c *cursor) RowID() (int64, error) { return c.rows.RowID(), nil }

func (c *cursor) Column(ctx sqlite3.Context, at int) error {
	return give(ctx, c.function.Name, c.rows.Column(at))
}

func (c *cursor) Close() error {
	sqlitehost.Live.Add(-1)
	return nil
}
