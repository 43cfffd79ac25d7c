// Package sqlitebridge runs the catalog inside SQLite. It links no SQLite of
// its own: whoever calls freqsql_install hands it the routines of theirs.
//
// A call from C to Go costs as much as scanning several rows, so the C side
// copies an aggregate's arguments into columns and calls Go once a batch. All
// else is decided in Go, by package sqlitehost.
package sqlitebridge

// #cgo CFLAGS: -O2
// #include <stdlib.h>
// #include "bridge.h"
import "C"

import (
	"runtime/cgo"
	"sync"
	"unsafe"

	_ "github.com/freqsql/freqsql/internal/sqliteapi" // the C headers
	"github.com/freqsql/freqsql/sqlite/internal/sqlitehost"
	"github.com/freqsql/freqsql/udf"
)

var catalog = udf.Catalog()

// signatures is a C array that ends with an empty one, and lasts as long as the process.
var signatures = sync.OnceValue(func() *C.fq_signature {
	first := (*C.fq_signature)(C.calloc(C.size_t(len(catalog)+2), C.sizeof_fq_signature))
	unsafe.Slice(first, len(catalog)+1)[len(catalog)] = C.fq_signature{
		name: C.CString(feedName), form: C.FQ_FEED, least_args: 2, most_args: C.FQ_MAX_ARGS, constants: 1,
	}
	for i, f := range catalog {
		s := &unsafe.Slice(first, len(catalog))[i]
		s.index, s.name = C.int(i), C.CString(f.Name)
		s.least_args, s.most_args = C.int(f.Required), C.int(min(len(f.Params), C.FQ_MAX_ARGS))
		for arg, p := range f.Params {
			if p.Role.IsConstant() {
				s.constants |= 1 << arg
			}
		}
		if f.Result == udf.JSON {
			s.gives_json = 1
		}
		if f.CanPrepare() {
			s.looks_up = 1
		}
		switch {
		case f.IsAggregate():
			s.form = C.FQ_AGGREGATE
		case f.Result == udf.Rows:
			s.form = C.FQ_TABLE
			s.schema = C.CString(sqlitehost.Schema(f))
			s.columns = C.int(sqlitehost.ShownColumns(f))
		}
	}
	return first
})

//export freqsqlSignatures
func freqsqlSignatures() *C.fq_signature { return signatures() }

func hold[T any](object *T) C.uintptr_t {
	sqlitehost.Live.Add(1)
	return C.uintptr_t(cgo.NewHandle(object))
}

func held[T any](handle C.uintptr_t) *T { return cgo.Handle(handle).Value().(*T) }

//export freqsqlRelease
func freqsqlRelease(handle C.uintptr_t) {
	cgo.Handle(handle).Delete()
	sqlitehost.Live.Add(-1)
}

//export freqsqlEval
func freqsqlEval(ctx *C.sqlite3_context, s *C.fq_signature, args *C.fq_value, count C.int) {
	result, err := sqlitehost.Eval(catalog[s.index], values(unsafe.Slice(args, count)))
	respond(ctx, s, result, err)
}

// freqsqlRows returns an error message for C to free, or nil.
//
//export freqsqlRows
func freqsqlRows(s *C.fq_signature, args *C.fq_value, count C.int, handle *C.uintptr_t, rowCount *C.int) *C.char {
	rows, err := sqlitehost.Table(catalog[s.index], values(unsafe.Slice(args, count)))
	if err != nil {
		return C.CString(err.Error())
	}
	*handle, *rowCount = hold(&rows), C.int(rows.Len())
	return nil
}

//export freqsqlCell
func freqsqlCell(ctx *C.sqlite3_context, handle C.uintptr_t, row, column C.int) {
	give(ctx, held[udf.Table](handle).Cell(int(row), int(column)), 0)
}
