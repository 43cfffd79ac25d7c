package livetable

import (
	"slices"
	"strings"

	"github.com/sqlc-dev/meyer/token"

	"github.com/freqsql/freqsql/core"
)

// A table is what the schema says of an ordinary table: the source, or the journal.
type table struct {
	name    string
	columns []column
	// key tells its rows apart: the rowid, or the primary key of a table without one.
	key []keyPart
	// unique has all that a new row can conflict on, the key included.
	unique []uniqueKey
}

type column struct {
	name, affinity, collation string
	isGenerated               bool
	// fallback is what takes the place of a NULL under REPLACE, or empty.
	fallback string
}

type keyPart struct {
	value     phrase // a column or an expression
	collation string
}

type uniqueKey struct {
	parts []keyPart
	where phrase // of a partial index
}

func (t *table) column(name string) (column, bool) {
	i := slices.IndexFunc(t.columns, func(c column) bool { return sameName(c.name, name) })
	if i < 0 {
		return column{}, false
	}
	return t.columns[i], true
}

// columnsIn returns the columns that some phrases name, in the table's order.
func (t *table) columnsIn(phrases ...phrase) (columns []column) {
	for _, c := range t.columns {
		if slices.ContainsFunc(phrases, func(p phrase) bool { return p.namesColumn(c.name) }) {
			columns = append(columns, c)
		}
	}
	return columns
}

func (p phrase) namesColumn(name string) bool {
	for i, w := range p {
		if p.mayNameColumn(i) && sameName(w.unquoted(), name) {
			return true
		}
	}
	return false
}

func (k uniqueKey) phrases() []phrase {
	phrases := []phrase{k.where}
	for _, part := range k.parts {
		phrases = append(phrases, part.value)
	}
	return phrases
}

func (t *Table) readSchema(kind, name string) (exactName string, sql phrase, err error) {
	rows, err := t.db.rows("SELECT name, sql FROM "+t.inSchema("sqlite_master")+
		" WHERE type = ? AND name = ? COLLATE NOCASE", core.Text(kind), core.Text(name))
	if err != nil || len(rows) == 0 {
		return "", nil, err
	}
	return rows[0][0].Text(), lex(rows[0][1].Text()), nil
}

func (t *Table) pragma(name, argument string) ([][]core.Item, error) {
	return t.db.rowsOnce("PRAGMA " + quoteName(t.schema) + "." + name + "(" + quoteText(argument) + ")")
}

func (t *Table) readTable(name string) (*table, error) {
	exactName, sql, err := t.readSchema("table", name)
	if err != nil {
		return nil, err
	}
	if sql.kindAt(1) != token.TABLE {
		return nil, invalid("the database %s has no ordinary table %s; "+
			"want one in the same database, and no view or virtual table", quoted(t.schema), quoted(name))
	}
	definitions, options, _ := sql.firstBrackets()
	infos, err := t.pragma("table_xinfo", exactName)
	if err != nil {
		return nil, err
	}
	found := &table{name: exactName}
	const nameAt, typeAt, notNullAt, defaultAt, hiddenAt = 1, 2, 3, 4, 6
	for i, info := range infos {
		c := column{
			name: info[nameAt].Text(), affinity: affinityOf(info[typeAt].Text(), options.namesColumn("strict")),
			collation: collationIn(definitions.split()[i]), isGenerated: info[hiddenAt].Int() != 0,
		}
		if info[notNullAt].Int() != 0 {
			c.fallback = info[defaultAt].Text()
		}
		found.columns = append(found.columns, c)
	}
	hasRowid := !slices.ContainsFunc(options, func(w word) bool { return w.kind == token.WITHOUT })
	return found, t.readKeys(found, hasRowid)
}

func affinityOf(declared string, isStrict bool) string {
	has := func(parts ...string) bool {
		return slices.ContainsFunc(
			parts,
			func(part string) bool { return strings.Contains(lowerASCII(declared), part) },
		)
	}
	switch {
	case has("int"):
		return "INTEGER"
	case has("char", "clob", "text"):
		return "TEXT"
	case has("blob") || declared == "" || isStrict && has("any"):
		return "BLOB"
	case has("real", "floa", "doub"): //nolint:misspell // SQLite looks for these parts
		return "REAL"
	}
	return "NUMERIC"
}

// collationIn reads a column's definition, since no pragma gives its collation.
func collationIn(definition phrase) string {
	collation, depth := "BINARY", 0
	for i, w := range definition {
		depth += nesting(w)
		if depth == 0 && definition.kindAt(i-1) == token.COLLATE {
			collation = w.unquoted()
		}
	}
	return collation
}

func (t *Table) readKeys(into *table, hasRowid bool) error {
	if hasRowid {
		names := slices.DeleteFunc([]string{"rowid", "_rowid_", "oid"}, func(name string) bool {
			_, isColumn := into.column(name)
			return isColumn
		})
		if len(names) == 0 {
			return invalid("%s has columns named rowid, _rowid_ and oid; rename one", quoted(into.name))
		}
		into.key = []keyPart{{lex(names[0]), "BINARY"}}
		into.unique = []uniqueKey{{parts: into.key}}
	}
	indexes, err := t.pragma("index_list", into.name)
	if err != nil {
		return err
	}
	const nameAt, uniqueAt, originAt = 1, 2, 3
	for _, index := range indexes {
		if index[uniqueAt].Int() == 0 {
			continue
		}
		key, err := t.readUniqueKey(index[nameAt].Text(), into.name)
		if err != nil {
			return err
		}
		into.unique = append(into.unique, key)
		if !hasRowid && index[originAt].Text() == "pk" {
			into.key = key.parts
		}
	}
	return nil
}

func (t *Table) readUniqueKey(index, ofTable string) (key uniqueKey, err error) {
	_, sql, err := t.readSchema("index", index) // there is none for the index of a constraint
	if err != nil {
		return key, err
	}
	terms, rest, _ := sql.firstBrackets()
	if rest.kindAt(0) == token.WHERE {
		key.where = rest[1:].withoutTable(ofTable)
	}
	parts, err := t.pragma("index_xinfo", index)
	const nameAt, collationAt, isKeyAt = 2, 4, 5
	for i, part := range parts {
		if part[isKeyAt].Int() == 0 {
			break
		}
		value := lex(quoteName(part[nameAt].Text()))
		if part[nameAt].Kind() == core.KindNull {
			value = terms.split()[i]
			if order := value.kindAt(len(value) - 1); order == token.ASC || order == token.DESC {
				value = value[:len(value)-1]
			}
		}
		key.parts = append(key.parts, keyPart{value, part[collationAt].Text()})
	}
	return key, err
}
