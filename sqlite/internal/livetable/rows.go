package livetable

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/sqlite/internal/sqlitehost"
)

// A rowReader evaluates the definition over the rows of the journal or of the source, in the order of their keys.
// Its queries give a row's key, its sign, and then the definition's values. Their first parameter is the last id to
// read, and the others are a key.
type rowReader struct {
	db       *database
	keyParts int
	// Each pair is for the start, and for what follows a key.
	values, nextKey [2]string
	valuesAtKey     string
}

func (t *Table) readerOfJournal(copied []column) *rowReader {
	columns := listOf(copied, "", func(_ int, c column) string { return ", " + quoteName(c.name) })
	return t.newReader([]keyPart{{collation: "BINARY"}}, "SELECT freqsql_id AS freqsql_key0, freqsql_sign"+columns+
		" FROM "+t.table(journal)+" WHERE freqsql_id <= ?1 AND freqsql_sign <> 0")
}

func (t *Table) readerOfSource(w triggerWriter, copied []column) *rowReader {
	key := listOf(w.source.key, ", ", func(i int, part keyPart) string {
		return fmt.Sprintf("%v AS freqsql_key%d", part.value, i)
	})
	columns := listOf(w.used, "", func(i int, c column) string {
		return ", " + quoteName(c.name) + " AS " + quoteName(copied[i].name)
	})
	return t.newReader(w.source.key,
		"SELECT "+key+", 1 AS freqsql_sign"+columns+" FROM "+t.inSchema(w.source.name)+" WHERE ?1 IS NULL")
}

func (t *Table) newReader(key []keyPart, rows string) *rowReader {
	order := listOf(key, ", ", func(i int, part keyPart) string {
		return fmt.Sprintf("freqsql_key%d COLLATE %s", i, quoteName(part.collation))
	})
	given := listOf(key, ", ", func(i int, _ keyPart) string { return fmt.Sprint("?", i+2) })
	values := listOf(t.values(), "", func(_ int, p phrase) string { return ", (" + p.String() + ")" })
	passes := "1"
	if t.filter != nil { // with the CASE, no other index is chosen
		passes = "CASE WHEN (" + t.filter.String() + ") THEN 1 END"
	}
	selectKey := "SELECT " + order + ", freqsql_sign"
	from := " FROM (" + rows + ") WHERE "
	r := &rowReader{db: &t.db, keyParts: len(key)}
	for i, start := range []string{"1", "(" + order + ") > (" + given + ")"} {
		r.values[i] = selectKey + values + from + start + " AND " + passes + " ORDER BY " + order
		r.nextKey[i] = selectKey + from + start + " ORDER BY " + order + " LIMIT 1"
	}
	r.valuesAtKey = selectKey + values + from + "(" + order + ") = (" + given + ") AND " + passes
	return r
}

// A rowVisitor is given the first part of a row's key and its values, which are nil if an expression fails on it.
type rowVisitor func(id int64, subtract bool, values []sqlitehost.Value) error

// A reading is one pass of a rowReader.
type reading struct {
	*rowReader
	args    []core.Item // the limit, and the key of the last row if there is one
	visitor rowVisitor
	// visitErr tells the visitor's own errors from those of an expression.
	visitErr error
}

// read visits the rows that pass the filter, after a key if one is given. The limit is NULL for the source.
func (r *rowReader) read(limit core.Item, after []core.Item, visit rowVisitor) error {
	pass := reading{rowReader: r, args: append([]core.Item{limit}, after...), visitor: visit}
	for {
		query := pass.choose(r.values)
		if _, err := r.db.prepare(query); err != nil {
			return err
		}
		failure := r.db.query(query, pass.visit, slices.Clone(pass.args)...)
		if pass.visitErr != nil || !isAboutSQL(failure) {
			return failure
		}
		found, err := pass.passFailingRow()
		if !found || err != nil {
			return cmp.Or(err, failure)
		}
	}
}

func (r *reading) choose(queries [2]string) string { return queries[min(len(r.args)-1, 1)] }

func (r *reading) visit(row []sqlitehost.Value) error {
	r.args = r.args[:1]
	for i := range r.keyParts {
		r.args = append(r.args, row[i].Item())
	}
	r.visitErr = r.visitor(int64(row[0].Word), int64(row[r.keyParts].Word) < 0, row[r.keyParts+1:])
	return r.visitErr
}

// passFailingRow reads one row at a time, up to and including the next on which an expression fails.
func (r *reading) passFailingRow() (found bool, err error) {
	for {
		next, err := r.db.rows(r.choose(r.nextKey), r.args...)
		if err != nil || len(next) == 0 {
			return false, err
		}
		r.args = append(r.args[:1], next[0][:r.keyParts]...)
		failure := r.db.query(r.valuesAtKey, r.visit, slices.Clone(r.args)...)
		if failure == nil {
			continue
		}
		if r.visitErr != nil || !isAboutSQL(failure) {
			return false, failure
		}
		return true, r.visitor(next[0][0].Int(), next[0][r.keyParts].Int() < 0, nil)
	}
}
