package ncruces

import (
	"errors"
	"strings"

	"github.com/ncruces/go-sqlite3"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/sqlite/internal/livetable"
	"github.com/freqsql/freqsql/sqlite/internal/sqlitehost"
)

// A connection is a [livetable.Conn].
type connection struct{ conn *sqlite3.Conn }

// fromDriver gives SQLite's errors the type that package livetable knows.
func fromDriver(err error) error {
	var code sqlite3.ErrorCode
	if !errors.As(err, &code) {
		return err
	}
	return &livetable.Error{Code: int(code), Message: strings.TrimPrefix(err.Error(), "sqlite3: SQL logic error: ")}
}

func (c connection) Prepare(sql string) (livetable.Statement, error) {
	compiled, _, err := c.conn.Prepare(sql)
	if err != nil {
		return nil, fromDriver(err)
	}
	return &statement{compiled, make([]sqlitehost.Value, compiled.ColumnCount())}, nil
}

type statement struct {
	compiled *sqlite3.Stmt
	row      []sqlitehost.Value
}

func (s *statement) bind(place int, arg core.Item) error {
	switch arg.Kind() {
	case core.KindInt:
		return s.compiled.BindInt64(place, arg.Int())
	case core.KindReal:
		return s.compiled.BindFloat(place, arg.Real())
	case core.KindText:
		return s.compiled.BindText(place, arg.Text())
	case core.KindBlob:
		return s.compiled.BindBlob(place, []byte(arg.Text()))
	}
	return s.compiled.BindNull(place)
}

func (s *statement) Run(args []core.Item, visit livetable.Visitor) error {
	defer func() { _ = s.compiled.Reset() }() // it only repeats the error of a step
	for i, arg := range args {
		if err := s.bind(i+1, arg); err != nil {
			return fromDriver(err)
		}
	}
	for s.compiled.Step() {
		for i := range s.row {
			value := s.compiled.ColumnValue(i)
			s.row[i] = borrow(value, value.Type())
		}
		if err := visit(s.row); err != nil {
			return err
		}
	}
	return fromDriver(s.compiled.Err())
}

func (s *statement) Close() { _ = s.compiled.Close() } // it only repeats the error of a step
