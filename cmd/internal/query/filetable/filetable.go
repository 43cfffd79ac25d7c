// Package filetable lets SQLite read batches of rows where they lie, as a virtual table: those of some files,
// or some that are in memory. Such a table cannot be written or indexed, and every scan reads its source again.
package filetable

// #cgo CFLAGS: -O2
// #include "filetable.h"
import "C"

import (
	"context"
	"fmt"
	"math/rand/v2"
	"runtime/cgo"
	"strings"
	"sync"

	_ "github.com/mattn/go-sqlite3" // links the SQLite that filetable.c calls

	"github.com/freqsql/freqsql/cmd/internal/query/grouping"
	"github.com/freqsql/freqsql/core"
	_ "github.com/freqsql/freqsql/internal/sqliteapi" // the C headers
)

// Register gives the module to every SQLite connection that the process opens from now on.
func Register() error {
	if code := C.filetable_register(); code != 0 {
		return fmt.Errorf("cannot register the tables of files with SQLite: error %d", int(code))
	}
	return nil
}

var tables sync.Map // of int64 to *Table

// Shortcuts is the work that a table takes over from SQLite, in the statements prepared from now on.
type Shortcuts struct {
	// Filters applies the terms of WHERE that compare a column with a literal. The database must be in UTF-8.
	Filters bool
	// Groups sorts the rows for GROUP BY. It too needs UTF-8.
	Groups bool
}

// A Table serves a source to the virtual tables that are created with its [Table.Module].
type Table struct {
	Shortcuts

	requests  []*request // by the number of a plan
	ctx       context.Context
	source    Source
	collected *core.Column
	id        int64  // random, so that no other SQL can reach the table
	label     string // what filetable.c calls a scan of it
}

// New returns a table whose scans end with ctx.
func New(ctx context.Context, source Source) *Table {
	t := &Table{ctx: ctx, source: source, id: rand.Int64()}
	t.label = fmt.Sprintf("file %d", t.id)
	tables.Store(t.id, t)
	return t
}

// Close forgets the table.
func (t *Table) Close() { tables.Delete(t.id) }

// Module returns what follows USING in CREATE VIRTUAL TABLE.
func (t *Table) Module() string { return fmt.Sprintf("freqsql_file(%d)", t.id) }

// ColumnList returns the columns as they are now, as CREATE TABLE takes them.
func (t *Table) ColumnList() string {
	var columns []string
	for _, column := range t.source.Columns() {
		columns = append(columns, QuoteIdentifier(column.Name)+" "+column.Type)
	}
	return "(" + strings.Join(columns, ", ") + ")"
}

// QuoteIdentifier writes any text as a name in SQL.
func QuoteIdentifier(name string) string {
	return `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
}

// IsScannedBy reports whether a step of EXPLAIN QUERY PLAN scans the table.
func (t *Table) IsScannedBy(step string) bool { return strings.Contains(step, t.label) }

func find(id C.longlong) *Table {
	t, _ := tables.Load(int64(id))
	found, _ := t.(*Table)
	return found
}

// filetableSchema returns SQL for C to free, or nil if there is no such table.
//
//export filetableSchema
func filetableSchema(id C.longlong, width *C.int) *C.char {
	t := find(id)
	if t == nil {
		return nil
	}
	*width = C.int(len(t.source.Columns()))
	return C.CString("CREATE TABLE x" + t.ColumnList())
}

// filetablePlan starts a request, and gives it a number for SQLite to hand back if it chooses the plan.
//
//export filetablePlan
func filetablePlan(id C.longlong, columnsUsed C.ulonglong, number *C.int) C.uintptr_t {
	t := find(id)
	r := &request{table: t, columnsUsed: uint64(columnsUsed)}
	*number = C.int(len(t.requests))
	t.requests = append(t.requests, r)
	return C.uintptr_t(cgo.NewHandle(r))
}

//export filetableOfferFilter
func filetableOfferFilter(handle C.uintptr_t, column, operator C.int, value *C.ft_value) bool {
	var literal core.Item
	switch core.Kind(value.kind) {
	case core.KindInt:
		literal = core.Int(int64(value.integer))
	case core.KindReal:
		literal = core.Real(float64(value.real))
	case core.KindText:
		literal = core.Text(C.GoStringN(value.text, value.length))
	}
	r := cgo.Handle(handle).Value().(*request)
	f, ok := newFilter(int(column), r.table.source.Columns()[column].Type, int(operator), literal)
	if !ok || !r.table.Filters {
		return false
	}
	r.filters = append(r.filters, f)
	return true
}

//export filetableOfferKey
func filetableOfferKey(handle C.uintptr_t, column, descending C.int) bool {
	r := cgo.Handle(handle).Value().(*request)
	if r.table.Groups {
		r.keys = append(r.keys, grouping.Key{Column: int(column), Descending: descending != 0})
	}
	return r.table.Groups
}

//export filetableRelease
func filetableRelease(handle C.uintptr_t) { cgo.Handle(handle).Delete() }

//export filetableStart
func filetableStart(id C.longlong, plan C.int) C.uintptr_t {
	return C.uintptr_t(cgo.NewHandle(find(id).requests[plan].start()))
}

// filetableNext fills in a batch, with no rows at the end. It returns an error message for C to free, or nil.
//
//export filetableNext
func filetableNext(handle C.uintptr_t, batch *C.ft_batch) *C.char {
	if err := cgo.Handle(handle).Value().(*scan).next(batch); err != nil {
		return C.CString(err.Error())
	}
	return nil
}

//export filetableEnd
func filetableEnd(handle C.uintptr_t) {
	cgo.Handle(handle).Value().(*scan).close()
	cgo.Handle(handle).Delete()
}
