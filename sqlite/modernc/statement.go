package modernc

import (
	"modernc.org/libc"
	lib "modernc.org/sqlite/lib"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/sqlite/internal/livetable"
	"github.com/freqsql/freqsql/sqlite/internal/sqlitehost"
)

// A connection is a [livetable.Conn]. Its tls is that of the latest call from SQLite.
type connection struct {
	tls *libc.TLS
	db  uintptr
}

func (c *connection) errorOf(code int32) error {
	const primaryCode = 0xff
	return &livetable.Error{Code: int(code & primaryCode), Message: libc.GoString(lib.Xsqlite3_errmsg(c.tls, c.db))}
}

var errOutOfMemory = &livetable.Error{Code: lib.SQLITE_NOMEM, Message: errNoMemory.Error()}

func (c *connection) Prepare(sql string) (livetable.Statement, error) {
	text := copyString(c.tls, sql)
	defer lib.Xsqlite3_free(c.tls, text)
	out := allocate(c.tls, uintptr(0))
	defer lib.Xsqlite3_free(c.tls, out)
	if text == 0 || out == 0 {
		return nil, errOutOfMemory
	}
	if code := lib.Xsqlite3_prepare_v2(c.tls, c.db, text, -1, out, 0); code != lib.SQLITE_OK {
		return nil, c.errorOf(code)
	}
	compiled := *at[uintptr](out)
	return &statement{c, compiled, make([]sqlitehost.Value, lib.Xsqlite3_column_count(c.tls, compiled))}, nil
}

type statement struct {
	*connection
	compiled uintptr
	row      []sqlitehost.Value
}

func (s *statement) bind(place int32, arg core.Item) int32 {
	switch arg.Kind() {
	case core.KindNull:
		return lib.Xsqlite3_bind_null(s.tls, s.compiled, place)
	case core.KindInt:
		return lib.Xsqlite3_bind_int64(s.tls, s.compiled, place, arg.Int())
	case core.KindReal:
		return lib.Xsqlite3_bind_double(s.tls, s.compiled, place, arg.Real())
	}
	buffer, length, free := copyString(s.tls, arg.Text()), uint64(len(arg.Text())), callback(lib.Xsqlite3_free)
	switch {
	case buffer == 0:
		return lib.SQLITE_NOMEM
	case arg.Kind() == core.KindBlob:
		return lib.Xsqlite3_bind_blob64(s.tls, s.compiled, place, buffer, length, free)
	}
	return lib.Xsqlite3_bind_text64(s.tls, s.compiled, place, buffer, length, free, lib.SQLITE_UTF8)
}

func (s *statement) Run(args []core.Item, visit livetable.Visitor) error {
	defer lib.Xsqlite3_reset(s.tls, s.compiled)
	for i, arg := range args {
		if code := s.bind(int32(i+1), arg); code != lib.SQLITE_OK {
			return s.errorOf(code)
		}
	}
	for {
		code := lib.Xsqlite3_step(s.tls, s.compiled)
		if code == lib.SQLITE_DONE {
			return nil
		}
		if code != lib.SQLITE_ROW {
			return s.errorOf(code)
		}
		clear(s.row)
		for i := range s.row {
			if !readValue(s.tls, lib.Xsqlite3_column_value(s.tls, s.compiled, int32(i)), &s.row[i]) {
				return errOutOfMemory
			}
		}
		if err := visit(s.row); err != nil {
			return err
		}
	}
}

func (s *statement) Close() { lib.Xsqlite3_finalize(s.tls, s.compiled) }
