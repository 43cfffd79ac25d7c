package livetable

import (
	"fmt"
	"slices"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/sqlite/internal/sqlitehost"
)

// ModuleName follows USING.
const ModuleName = "freqsql"

// A Table is a live table on one connection. Its errors begin with its name, and no method panics.
type Table struct {
	*definition
	db           database
	schema, name string
	headQuery    string
	// groupCollation is BINARY, NOCASE or RTRIM.
	groupCollation string

	// These are as of schemaVersion, and nil until the schema has been checked.
	journalRows, sourceRows *rowReader
	schemaVersion           int64

	cache *cache // nil until the first read
	// foldsAtCommit says that a trigger has asked for a fold.
	foldsAtCommit bool
}

// Open is xConnect, or with create xCreate. The arguments are those in the brackets.
func Open(conn Conn, schema, name string, args []string, create bool) (_ *Table, err error) {
	t := &Table{db: database{conn, map[string]Statement{}}, schema: schema, name: name}
	t.headQuery = t.writeHeadQuery()
	defer func() {
		if err != nil {
			t.Close()
		}
	}()
	defer t.guard(&err)
	if slices.ContainsFunc(columnNames, func(column string) bool { return sameName(column, name) }) {
		return nil, invalid("a live table has a column of its own name, so it cannot be named as another is")
	}
	t.definition, err = parseDefinition(args)
	if err != nil {
		return nil, err
	}
	if create {
		return t, t.create()
	}
	if err := t.findGroupCollation(); !isAboutSQL(err) { // a damaged table must open, so that it can be dropped
		return t, err
	}
	return t, nil
}

// guard must be deferred directly.
func (t *Table) guard(err *error) {
	if cause := recover(); cause != nil {
		*err = sqlitehost.PanicError(cause)
	}
	if *err != nil {
		t.cache = nil // it may have been left halfway
		*err = fmt.Errorf("live table %s: %w", t.name, *err)
	}
}

// Close is xDisconnect.
func (t *Table) Close() { t.db.closeStatements() }

func (t *Table) inSchema(name string) string { return quoteName(t.schema) + "." + quoteName(name) }

// table names one of the live table's own tables, indexes or triggers.
func (t *Table) table(suffix string) string { return t.inSchema(t.name + suffix) }

// Destroy is xDestroy. If it succeeds, the table is closed.
func (t *Table) Destroy() (err error) {
	defer t.guard(&err)
	t.db.closeStatements()
	statements := t.dropTriggers()
	for _, suffix := range tableSuffixes {
		statements = append(statements, "DROP TABLE IF EXISTS "+t.table(suffix))
	}
	return t.db.execEach(statements)
}

func (t *Table) dropTriggers() (statements []string) {
	for _, suffix := range triggerSuffixes {
		statements = append(statements, "DROP TRIGGER IF EXISTS "+t.table(suffix))
	}
	return statements
}

// Rename is xRename.
func (t *Table) Rename() (err error) {
	defer t.guard(&err)
	return invalid("it cannot be renamed; drop it, and create it under the new name")
}

// foldCommand is what the triggers give.
const foldCommand = "fold"

// Update is xUpdate, whose arguments are the old rowid, the new one, and the columns.
func (t *Table) Update(args []sqlitehost.Value) (err error) {
	defer t.guard(&err)
	var command string
	if len(args) > 1 && args[0].Kind == core.KindNull {
		command = lowerASCII(args[2+commandColumn].Item().Text())
	}
	switch command {
	case foldCommand:
		t.foldsAtCommit = true
		return t.foldForWriter(3 * foldRows)
	case "compact":
		return t.compact()
	case "rebuild":
		return t.rebuild()
	}
	return invalid("it follows its source, and cannot be written to; its commands are "+
		"INSERT INTO %[1]s(%[1]s) VALUES ('compact') and 'rebuild'", quoteName(t.name))
}

// Sync is xSync, after which the driver must restore last_insert_rowid. A fold waits for it where it can: one inside
// a statement makes SQLite move its statement journal to a file, which slows the rest of the transaction.
func (t *Table) Sync() (err error) {
	if !t.foldsAtCommit {
		return nil
	}
	defer t.guard(&err)
	t.foldsAtCommit = false
	return t.foldForWriter(foldRows / 2)
}
