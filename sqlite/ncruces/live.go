package ncruces

import (
	"github.com/ncruces/go-sqlite3"

	"github.com/freqsql/freqsql/sqlite/internal/livetable"
	"github.com/freqsql/freqsql/sqlite/internal/sqlitehost"
)

func installLiveTables(conn *sqlite3.Conn) error {
	//nolint:staticcheck // the method that replaces it needs Go 1.27
	return sqlite3.CreateModule(conn, livetable.ModuleName, openLive(true), openLive(false))
}

func openLive(create bool) sqlite3.VTabConstructor[*liveTable] {
	return func(conn *sqlite3.Conn, _, schema, name string, args ...string) (_ *liveTable, err error) {
		defer sqlitehost.Recover(&err)
		t, err := livetable.Open(connection{conn}, schema, name, args, create)
		if err != nil {
			return nil, forDriver(err)
		}
		err = conn.DeclareVTab(t.Declaration())
		if err == nil {
			err = conn.VTabConfig(sqlite3.VTAB_INNOCUOUS)
		}
		if err != nil {
			t.Close()
			return nil, err
		}
		return &liveTable{t, conn}, nil
	}
}

// forDriver keeps the code of an error that came from the file or the connection, such as BUSY.
func forDriver(err error) error {
	if code := sqlite3.ErrorCode(livetable.CodeOf(err)); code != sqlite3.ERROR {
		return code
	}
	return err
}

type liveTable struct {
	live *livetable.Table
	conn *sqlite3.Conn
}

func (t *liveTable) Close() error {
	t.live.Close()
	return nil
}

func (t *liveTable) Destroy() error { return forDriver(t.live.Destroy()) }

// The driver calls Sync only for a table that has these three too.
func (*liveTable) Begin() error    { return nil }
func (*liveTable) Commit() error   { return nil }
func (*liveTable) Rollback() error { return nil }

func (t *liveTable) Sync() error {
	lastRowID := t.conn.LastInsertRowID()
	defer t.conn.SetLastInsertRowID(lastRowID)
	return forDriver(t.live.Sync())
}

func (t *liveTable) Rename(string) error { return t.live.Rename() }

func (t *liveTable) BestIndex(info *sqlite3.IndexInfo) error {
	var constraints []livetable.Constraint
	for i, c := range constraintsOf(info) {
		constraints = append(constraints, livetable.Constraint{Constraint: c})
		if c.IsEquality {
			constraints[i].Collation = info.Collation(i)
		}
	}
	plan, number, isPossible := t.live.PlanRead(constraints, info.ColumnsUsed)
	if !isPossible {
		return sqlite3.CONSTRAINT
	}
	adopt(info, plan)
	info.IdxNum = number
	return nil
}

func (t *liveTable) Update(values ...sqlite3.Value) (rowID int64, err error) {
	defer sqlitehost.Recover(&err)
	rowID = t.conn.LastInsertRowID() // so that a command leaves that as it was
	args := make([]sqlitehost.Value, len(values))
	if err := read(livetable.ModuleName, args, values); err != nil {
		return 0, err
	}
	return rowID, forDriver(t.live.Update(args))
}

func (t *liveTable) Open() (sqlite3.VTabCursor, error) { return &liveCursor{live: t.live}, nil }

type liveCursor struct {
	live *livetable.Table
	rows *livetable.Rows
	row  int
}

func (c *liveCursor) Filter(plan int, _ string, values ...sqlite3.Value) (err error) {
	defer sqlitehost.Recover(&err)
	args := make([]sqlitehost.Value, len(values))
	if err := read(livetable.ModuleName, args, values); err != nil {
		return err
	}
	c.row = 0
	c.rows, err = c.live.Read(plan, args)
	return forDriver(err)
}

func (c *liveCursor) Next() error {
	c.row++
	return nil
}

func (c *liveCursor) EOF() bool { return c.rows == nil || c.row >= c.rows.Len() }

func (c *liveCursor) RowID() (int64, error) { return c.rows.RowID(c.row), nil }

func (c *liveCursor) Column(ctx sqlite3.Context, at int) error {
	return give(ctx, livetable.ModuleName, c.rows.Cell(c.row, at))
}
