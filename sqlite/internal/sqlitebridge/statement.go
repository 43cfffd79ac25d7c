package sqlitebridge

// #include <stdlib.h>
// #include "bridge.h"
import "C"
import (
	"unsafe"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/sqlite/internal/livetable"
	"github.com/freqsql/freqsql/sqlite/internal/sqlitehost"
)

// A connection is a [livetable.Conn].
type connection struct{ db *C.sqlite3 }

func (c connection) errorOf(code C.int) error {
	const primaryCode = 0xff
	return &livetable.Error{Code: int(code & primaryCode), Message: C.GoString(C.fq_message(c.db))}
}

func (c connection) Prepare(sql string) (livetable.Statement, error) {
	var compiled *C.sqlite3_stmt
	var columns C.int
	if code := C.fq_prepare(c.db, cString(sql), C.int(len(sql)), &compiled, &columns); code != C.SQLITE_OK {
		return nil, c.errorOf(code)
	}
	// The row is in C's memory, since C puts pointers in it.
	row := (*C.fq_value)(C.calloc(C.size_t(columns+1), C.sizeof_fq_value))
	return &statement{c, compiled, row, make([]sqlitehost.Value, columns)}, nil
}

type statement struct {
	connection
	compiled *C.sqlite3_stmt
	row      *C.fq_value
	values   []sqlitehost.Value
}

func (s *statement) Run(args []core.Item, visit livetable.Visitor) error {
	defer C.fq_reset(s.compiled)
	for i, arg := range args {
		kind, word := kindAndWord(arg)
		if code := C.fq_bind(s.compiled, C.int(i+1), kind, word, cString(arg.Text())); code != C.SQLITE_OK {
			return s.errorOf(code)
		}
	}
	for {
		switch code := C.fq_step(s.compiled, s.row, C.int(len(s.values))); code {
		case C.SQLITE_DONE:
			return nil
		case C.SQLITE_ROW:
			clear(s.values)
			if err := visit(fillValues(s.values, unsafe.Slice(s.row, len(s.values)))); err != nil {
				return err
			}
		default:
			return s.errorOf(code)
		}
	}
}

func (s *statement) Close() {
	C.fq_finalize(s.compiled)
	C.free(unsafe.Pointer(s.row))
}
