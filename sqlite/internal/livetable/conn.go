package livetable

import (
	"errors"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/sqlite/internal/sqlitehost"
)

// A Conn is the SQLite connection that a table belongs to.
type Conn interface {
	// Prepare compiles one statement. SQLite's own errors are of the type [*Error], here and in Run.
	Prepare(sql string) (Statement, error)
}

// A Statement is one that has been compiled.
type Statement interface {
	// Run binds the arguments, visits each row of the result until visit fails, and resets the statement.
	// A row's bytes are good only during its visit.
	Run(args []core.Item, visit Visitor) error
	Close()
}

// A Visitor is given the rows of a result.
type Visitor func(row []sqlitehost.Value) error

// An Error is SQLite's.
type Error struct {
	// Code is the primary result code.
	Code    int
	Message string
}

func (e *Error) Error() string { return e.Message }

// SQLite's result codes.
const codeError, codeTooBig, codeMismatch = 1, 18, 20

// CodeOf returns the result code with which a driver should fail a call.
func CodeOf(err error) int {
	if e, ok := errors.AsType[*Error](err); ok {
		return e.Code
	}
	return codeError
}

// isAboutSQL reports whether an error comes from a statement or its values, and not from the file or the connection.
func isAboutSQL(err error) bool {
	e, ok := errors.AsType[*Error](err)
	return ok && (e.Code == codeError || e.Code == codeTooBig || e.Code == codeMismatch)
}

// A database keeps the statements that are run again and again.
type database struct {
	conn       Conn
	statements map[string]Statement
}

func (db *database) prepare(sql string) (Statement, error) {
	if s := db.statements[sql]; s != nil {
		return s, nil
	}
	s, err := db.conn.Prepare(sql)
	if err != nil {
		return nil, err
	}
	db.statements[sql] = s
	return s, nil
}

func (db *database) query(sql string, visit Visitor, args ...core.Item) error {
	s, err := db.prepare(sql)
	if err != nil {
		return err
	}
	return s.Run(args, visit)
}

func ignoreRow([]sqlitehost.Value) error { return nil }

func (db *database) exec(sql string, args ...core.Item) error {
	return db.query(sql, ignoreRow, args...)
}

// rows returns a copy of a small result.
func (db *database) rows(sql string, args ...core.Item) (rows [][]core.Item, err error) {
	err = db.query(sql, func(row []sqlitehost.Value) error {
		rows = append(rows, sqlitehost.Items(row))
		return nil
	}, args...)
	return rows, err
}

// rowsOnce is rows for a statement that is not worth keeping.
func (db *database) rowsOnce(sql string) ([][]core.Item, error) {
	once := database{conn: db.conn, statements: map[string]Statement{}}
	defer once.closeStatements()
	return once.rows(sql)
}

func (db *database) execEach(statements []string) error {
	for _, sql := range statements {
		if _, err := db.rowsOnce(sql); err != nil {
			return err
		}
	}
	return nil
}

func (db *database) closeStatements() {
	for _, s := range db.statements {
		s.Close()
	}
	clear(db.statements)
}
