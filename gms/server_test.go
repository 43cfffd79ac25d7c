package gms_test

import (
	"context"
	dbsql "database/sql"
	"net"
	"testing"

	sqle "github.com/dolthub/go-mysql-server"
	"github.com/dolthub/go-mysql-server/memory"
	"github.com/dolthub/go-mysql-server/server"
	"github.com/dolthub/go-mysql-server/sql"
	_ "github.com/go-sql-driver/mysql"
	"github.com/sirupsen/logrus"

	"github.com/freqsql/freqsql/gms"
	"github.com/freqsql/freqsql/internal/testkit/sqlscript"
)

// An embedded is an engine with one empty database in memory.
type embedded struct {
	*sqle.Engine
	provider *memory.DbProvider
}

func unregistered() embedded {
	provider := memory.NewDBProvider(memory.NewDatabase("test"))
	return embedded{sqle.NewDefault(provider), provider}
}

func registered(tb testing.TB) embedded {
	tb.Helper()
	e := unregistered()
	if err := gms.Register(e.Engine); err != nil {
		tb.Fatal(err)
	}
	return e
}

// rows runs a statement with no server between.
func (e embedded) rows(statement string) ([]sql.Row, error) {
	ctx := sql.NewContext(context.Background(), sql.WithSession(memory.NewSession(sql.NewBaseSession(), e.provider)))
	ctx.SetCurrentDatabase("test")
	_, iter, _, err := e.Query(ctx, statement)
	if err != nil {
		return nil, err
	}
	return sql.RowIterToRows(ctx, iter)
}

// client serves the engine on loopback and connects to it.
func (e embedded) client(tb testing.TB) *dbsql.DB {
	tb.Helper()
	logrus.SetLevel(logrus.FatalLevel) // the server logs every failed query
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		tb.Fatal(err)
	}
	s, err := server.NewServer(server.Config{Listener: listener}, e.Engine,
		sql.NewContext, memory.NewSessionBuilder(e.provider), nil)
	if err != nil {
		tb.Fatal(err)
	}
	go func() { _ = s.Start() }() // a failure shows in the first query
	db, err := dbsql.Open("mysql", "root@tcp("+listener.Addr().String()+")/test?readTimeout=30s")
	if err != nil {
		tb.Fatal(err)
	}
	db.SetMaxOpenConns(1)
	tb.Cleanup(func() {
		db.Close()
		if err := s.Close(); err != nil {
			tb.Error(err)
		}
	})
	return db
}

func connect(t *testing.T) *dbsql.DB { return registered(t).client(t) }

func answer(tb testing.TB, db *dbsql.DB, statement string, args ...any) string {
	tb.Helper()
	got, err := sqlscript.Query(db, statement, args...)
	if err != nil {
		tb.Fatalf("%s: %v", statement, err)
	}
	return got
}

func expect(tb testing.TB, db *dbsql.DB, want, statement string, args ...any) {
	tb.Helper()
	if got, err := sqlscript.Query(db, statement, args...); err != nil || got != want {
		tb.Errorf("%s\n got: %s (error: %v)\nwant: %s", statement, got, err, want)
	}
}

// fillNumbers makes the table n(i) of 0 to 9999.
func fillNumbers(tb testing.TB, db *dbsql.DB) {
	answer(tb, db, "CREATE TABLE digits (d INT)")
	answer(tb, db, "INSERT INTO digits VALUES (0), (1), (2), (3), (4), (5), (6), (7), (8), (9)")
	answer(tb, db, "CREATE TABLE n (i BIGINT)")
	answer(tb, db, "INSERT INTO n SELECT a.d + 10 * b.d + 100 * c.d + 1000 * e.d AS i "+
		"FROM digits a, digits b, digits c, digits e ORDER BY i")
}

func TestEngineNeutralScripts(t *testing.T) { sqlscript.Run(t, "../testdata/sql/*.sql", connect) }

func TestMySQLScripts(t *testing.T) { sqlscript.Run(t, "testdata/*.sql", connect) }
