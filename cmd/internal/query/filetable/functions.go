package filetable

// #include <stdlib.h>
// #include "filetable.h"
import "C"
import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"
	"unsafe"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/fault"
)

// NumberFunction gives the number that sum and avg take a value for: an integer if it is one, NULL for NULL, and
// otherwise a real.
const NumberFunction = "freqsql_number"

// Collect returns a call of an aggregate that appends each value of an expression to the column given to
// [Table.CollectInto].
func (t *Table) Collect(expression string) string {
	return fmt.Sprintf("freqsql_collect(%d, (%s))", t.id, expression)
}

// CollectInto takes an empty column.
func (t *Table) CollectInto(values *core.Column) { t.collected = values }

//export filetableCollected
func filetableCollected(id C.longlong, values *C.ft_column) {
	t := find(id)
	if t == nil || t.collected == nil {
		return
	}
	to := t.collected
	to.Kinds = append(to.Kinds, unsafe.Slice((*core.Kind)(unsafe.Pointer(values.kinds)), values.rows)...)
	to.Words = append(to.Words, unsafe.Slice((*uint64)(unsafe.Pointer(values.words)), values.rows)...)
	to.Bytes = append(to.Bytes, unsafe.Slice((*byte)(unsafe.Pointer(values.bytes)), values.byte_count)...)
}

// Results are those of a source in which each row stands for a group whose aggregates are known already.
type Results interface {
	Result(aggregate int, rowid uint64) (value core.Item, isJSON bool, err error)
}

// Result returns a call of an aggregate that gives one of the source's [Results], for a group of exactly one row.
// It has the collation of a further expression, if one is given.
func (t *Table) Result(aggregate int, rowid string, collated ...string) string {
	arguments := strings.Join(append([]string{rowid}, collated...), ", ")
	return fmt.Sprintf("freqsql_result(%d, %d, %s)", t.id, aggregate, arguments)
}

//export filetableResult
func filetableResult(ctx *C.sqlite3_context, id C.longlong, aggregate C.int, rowid C.longlong) {
	value, isJSON, err := resultOf(find(id), int(aggregate), uint64(rowid))
	if err != nil {
		message := C.CString(err.Error())
		defer C.free(unsafe.Pointer(message))
		C.filetable_fail(ctx, message)
		return
	}
	kind, word, text := value.Kind(), uint64(value.Int()), value.Text()
	if kind == core.KindReal {
		word = math.Float64bits(value.Real())
	}
	if kind >= core.KindDecimal {
		word = uint64(len(text))
	}
	bytes := (*C.char)(unsafe.Pointer(unsafe.StringData(cmp.Or(text, " ")))) // SQLite reads a null pointer as NULL
	C.filetable_give(ctx, C.int(kind), C.uint64_t(word), bytes, C.bool(isJSON))
}

func resultOf(t *Table, aggregate int, rowid uint64) (value core.Item, isJSON bool, err error) {
	defer fault.Recover(&err)
	if t != nil {
		if results, ok := t.source.(Results); ok {
			return results.Result(aggregate, rowid)
		}
	}
	return core.Item{}, false, errors.New("freqsql_result serves freqsql's own statements only")
}
