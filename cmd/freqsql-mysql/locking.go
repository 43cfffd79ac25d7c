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

// A lockingHandler runs reads together and each write alone. The engine's memory
// tables commit whatever a statement read, so an overlap would undo the write.
//
// A waiting write holds up no read, as it would under a sync.RWMutex: a client
// must still be able to connect and kill the query in its way.
type lockingHandler struct {
	mysql.Handler
	changed sync.Cond
	running int
	writing bool
}

func newLockingHandler(h mysql.Handler) (mysql.Handler, error) {
	return &lockingHandler{Handler: h, changed: sync.Cond{L: new(sync.Mutex)}}, nil
}

func (h *lockingHandler) ComQuery(ctx context.Context, c *mysql.Conn, text string, spool mysql.ResultSpoolFn) error {
	defer h.wait(ctx, c, text)()
	return h.Handler.ComQuery(ctx, c, text, spool)
}

func (h *lockingHandler) ComMultiQuery(
	ctx context.Context, c *mysql.Conn, text string, spool mysql.ResultSpoolFn,
) (string, error) {
	defer h.wait(ctx, c, text)()
	return h.Handler.ComMultiQuery(ctx, c, text, spool)
}

func (h *lockingHandler) ComPrepare(
	ctx context.Context, c *mysql.Conn, text string, prepared *mysql.PrepareData,
) ([]*query.Field, error) {
	defer h.enter(false)()
	return h.Handler.ComPrepare(ctx, c, text, prepared)
}

func (h *lockingHandler) ComStmtExecute(
	ctx context.Context, c *mysql.Conn, prepared *mysql.PrepareData, spool func(*sqltypes.Result) error,
) error {
	defer h.wait(ctx, c, prepared.PrepareStmt)()
	return h.Handler.ComStmtExecute(ctx, c, prepared, spool)
}

// wait returns when the first statement of text may run.
func (h *lockingHandler) wait(ctx context.Context, c *mysql.Conn, text string) (leave func()) {
	options, err := h.ParserOptionsForConnection(c)
	if err != nil {
		return h.enter(true)
	}
	statement, _, _ := sqlparser.ParseOneWithOptions(ctx, text, options) // the engine reports the error
	switch statement := statement.(type) {
	case *sqlparser.Kill:
		return func() {}
	case *sqlparser.Show:
		if strings.EqualFold(statement.Type, "processlist") {
			return func() {}
		}
		return h.enter(false)
	case nil, sqlparser.SelectStatement, *sqlparser.Set, *sqlparser.Use:
		return h.enter(false)
	}
	return h.enter(true)
}

func (h *lockingHandler) enter(write bool) (leave func()) {
	h.changed.L.Lock()
	defer h.changed.L.Unlock()
	for h.writing || write && h.running > 0 {
		h.changed.Wait()
	}
	h.writing = write
	h.running++
	return func() {
		h.changed.L.Lock()
		defer h.changed.L.Unlock()
		h.writing = false
		h.running--
		h.changed.Broadcast()
	}
}
