package sqlitebridge

// #include "bridge.h"
import "C"
import (
	"unsafe"

	"github.com/freqsql/freqsql/sqlite/internal/livetable"
	"github.com/freqsql/freqsql/sqlite/internal/sqlitehost"
)

// Each of these that returns a code also gives a message for C to free, unless the code is 0.

func codeAndMessage(err error, message **C.char) C.int {
	if err == nil {
		return C.SQLITE_OK
	}
	*message = C.CString(err.Error())
	return C.int(livetable.CodeOf(err))
}

func manyValues(first *C.fq_value, count C.int) []sqlitehost.Value {
	return fillValues(make([]sqlitehost.Value, count), unsafe.Slice(first, count))
}

// freqsqlOpenLive gives the table's declaration in the place of a message.
//
//export freqsqlOpenLive
func freqsqlOpenLive(db *C.sqlite3, argv **C.char, argc, create C.int, handle *C.uintptr_t, text **C.char) C.int {
	var args []string // the module, the schema, the table, and its options
	for _, arg := range unsafe.Slice(argv, argc) {
		args = append(args, C.GoString(arg))
	}
	t, err := livetable.Open(connection{db}, args[1], args[2], args[3:], create != 0)
	if err == nil {
		*handle = hold(t)
		*text = C.CString(t.Declaration())
	}
	return codeAndMessage(err, text)
}

//export freqsqlCloseLive
func freqsqlCloseLive(handle C.uintptr_t) {
	held[livetable.Table](handle).Close()
	freqsqlRelease(handle)
}

//export freqsqlDestroyLive
func freqsqlDestroyLive(handle C.uintptr_t, message **C.char) C.int {
	return codeAndMessage(held[livetable.Table](handle).Destroy(), message)
}

//export freqsqlSyncLive
func freqsqlSyncLive(handle C.uintptr_t, message **C.char) C.int {
	return codeAndMessage(held[livetable.Table](handle).Sync(), message)
}

//export freqsqlRenameLive
func freqsqlRenameLive(handle C.uintptr_t, message **C.char) C.int {
	return codeAndMessage(held[livetable.Table](handle).Rename(), message)
}

//export freqsqlPlanLive
func freqsqlPlanLive(
	handle C.uintptr_t, first *C.fq_constraint, count C.int, columnsUsed C.ulonglong,
	number *C.int, cost *C.double, rows *C.longlong,
) C.int {
	terms := unsafe.Slice(first, count)
	constraints := make([]livetable.Constraint, count)
	for i, term := range terms {
		constraints[i].Column = int(term.column)
		constraints[i].IsEquality = term.is_equality != 0
		constraints[i].IsUsable = term.is_usable != 0
		constraints[i].Collation = C.GoString(term.collation)
	}
	plan, planNumber, ok := held[livetable.Table](handle).PlanRead(constraints, uint64(columnsUsed))
	if !ok {
		return C.SQLITE_CONSTRAINT
	}
	for argument, term := range plan.Arguments {
		terms[term].argument = C.int(argument + 1)
	}
	*number = C.int(planNumber)
	*cost = C.double(plan.Cost)
	*rows = C.longlong(plan.Rows)
	return C.SQLITE_OK
}

//export freqsqlReadLive
func freqsqlReadLive(
	handle C.uintptr_t, plan C.int, args *C.fq_value, count C.int,
	result *C.uintptr_t, rowCount *C.int, message **C.char,
) C.int {
	rows, err := held[livetable.Table](handle).Read(int(plan), manyValues(args, count))
	if err == nil {
		*result = hold(rows)
		*rowCount = C.int(rows.Len())
	}
	return codeAndMessage(err, message)
}

//export freqsqlLiveCell
func freqsqlLiveCell(ctx *C.sqlite3_context, handle C.uintptr_t, row, column C.int) {
	give(ctx, held[livetable.Rows](handle).Cell(int(row), int(column)), 0)
}

//export freqsqlLiveRowID
func freqsqlLiveRowID(handle C.uintptr_t, row C.int) C.longlong {
	return C.longlong(held[livetable.Rows](handle).RowID(int(row)))
}

//export freqsqlUpdateLive
func freqsqlUpdateLive(handle C.uintptr_t, args *C.fq_value, count C.int, message **C.char) C.int {
	return codeAndMessage(held[livetable.Table](handle).Update(manyValues(args, count)), message)
}
