package main

import (
	"context"
	"strings"
	"sync"

	"github.com/dolthub/vitess/go/mysql"
	"github.com/dolthub/vitess/go/sqltypes"
	"github.com/dolthub/vitess/go/vt/proto/query"
	"github.com/dolthub/vitess/go/vt/sqlparser"
)

// takingTurns runs reads together and each write alone. The engine's memory
// tables commit whatever a statement read, so an overlap would undo the write.
//
// A waiting write holds up no read, as it would under a sync.RWMutex: a client
// must still be able to connect and kill the query in its way.
type takingTurns struct {
	mysql.Handler
	changed sync.Cond
	running int
	writing bool
}

func takeTurns(h mysql.Handler) (mysql.Handler, error) {
	return &takingTurns{Handler: h, changed: sync.Cond{L: new(sync.Mutex)}}, nil
}

func (t *takingTurns) ComQuery(ctx context.Context, c *mysql.Conn, text string, spool mysql.ResultSpoolFn) error {
	defer t.wait(ctx, c, text)()
	return t.Handler.ComQuery(ctx, c, text, spool)
}

func (t *takingTurns) ComMultiQuery(ctx context.Context, c *mysql.Conn, text string, spool mysql.ResultSpoolFn) (string, error) {
	defer t.wait(ctx, c, text)()
	return t.Handler.ComMultiQuery(ctx, c, text, spool)
}

func (t *takingTurns) ComPrepare(ctx context.Context, c *mysql.Conn, text string, prepared *mysql.PrepareData) ([]*query.Field, error) {
	defer t.enter(false)()
	return t.Handler.ComPrepare(ctx, c, text, prepared)
}

func (t *takingTurns) ComStmtExecute(ctx context.Context, c *mysql.Conn, prepared *mysql.PrepareData, spool func(*sqltypes.Result) error) error {
	defer t.wait(ctx, c, prepared.PrepareStmt)()
	return t.Handler.ComStmtExecute(ctx, c, prepared, spool)
}

// wait returns when the first statement of text may run.
func (t *takingTurns) wait(ctx context.Context, c *mysql.Conn, text string) (leave func()) {
	options, err := t.ParserOptionsForConnection(c)
	if err != nil {
		return t.enter(true)
	}
	statement, _, _ := sqlparser.ParseOneWithOptions(ctx, text, options) // the engine reports the error
	switch statement := statement.(type) {
	case *sqlparser.Kill:
		return func() {}
	case *sqlparser.Show:
		if strings.EqualFold(statement.Type, "processlist") {
			return func() {}
		}
		return t.enter(false)
	case nil, sqlparser.SelectStatement, *sqlparser.Set, *sqlparser.Use:
		return t.enter(false)
	}
	return t.enter(true)
}

func (t *takingTurns) enter(write bool) (leave func()) {
	t.changed.L.Lock()
	defer t.changed.L.Unlock()
	for t.writing || write && t.running > 0 {
		t.changed.Wait()
	}
	t.writing = write
	t.running++
	return func() {
		t.changed.L.Lock()
		defer t.changed.L.Unlock()
		t.writing = false
		t.running--
		t.changed.Broadcast()
	}
}
