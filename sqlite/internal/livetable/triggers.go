package livetable

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/sqlc-dev/meyer/token"
)

// REPLACE deletes the rows that a new one conflicts with, and fires no trigger for them unless recursive_triggers
// is on. So a trigger before each write copies the rows that may conflict to the table of rivals. One after the write
// puts those in the journal that have gone, or whose key the new row has. A delete that does fire takes its row off
// the rivals. If the write is ignored or becomes an update, they stay until the next write replaces them.

// The suffixes of the triggers' names. SQLite names the first that stands in the way of DROP COLUMN in its error,
// which is the only way to say what to do.
const (
	afterInsert  = "_insert (drop that live table before a column that it uses)"
	afterDelete  = "_delete"
	afterUpdate  = "_update"
	beforeInsert = "_before_insert (rebuild or drop that live table before a unique column)"
	beforeUpdate = "_before_update"
	afterReplace = "_replace"
)

var triggerSuffixes = []string{afterInsert, afterDelete, afterUpdate, beforeInsert, beforeUpdate, afterReplace}

// A triggerWriter writes the triggers of one source.
type triggerWriter struct {
	*Table
	source *table
	used   []column // in the journal's order, under their present names
}

func (w triggerWriter) statements() []string {
	if !w.spec.FollowsDeletes {
		return []string{w.trigger(afterInsert, "AFTER INSERT", "", w.record(1, "NEW."), w.foldNowAndThen())}
	}
	keyChanged := w.keyChanged()
	isOld := "NOT (" + w.keyIs("", "OLD.") + ") AND "
	return []string{
		w.trigger(afterInsert, "AFTER INSERT", "", w.recordReplaced(), w.record(1, "NEW."), w.foldNowAndThen()),
		w.trigger(afterDelete, "AFTER DELETE", "",
			"DELETE FROM "+w.own(rivals)+" WHERE "+w.rivalIs("OLD.")+";", w.record(-1, "OLD."), w.foldNowAndThen()),
		w.trigger(afterUpdate, "AFTER UPDATE", anyChanged(w.used),
			w.record(-1, "OLD."), w.record(1, "NEW."), w.foldNowAndThen()),
		w.trigger(beforeInsert, "BEFORE INSERT",
			"EXISTS (SELECT 1 FROM "+w.own(rivals)+") OR "+w.hasConflict(), w.noteRivals("")),
		w.trigger(beforeUpdate, "BEFORE UPDATE", keyChanged, w.noteRivals(isOld)),
		w.trigger(afterReplace, "AFTER UPDATE", keyChanged, w.recordReplaced()),
	}
}

// own names one of the live table's own tables as a trigger must, without the schema.
func (w triggerWriter) own(suffix string) string { return quoteName(w.name + suffix) }

func (w triggerWriter) trigger(suffix, event, when string, body ...string) string {
	if when != "" {
		when = " WHEN " + when
	}
	return fmt.Sprintf("CREATE TRIGGER %s %s ON %s%s BEGIN\n  %s\nEND",
		w.table(suffix), event, quoteName(w.source.name), when, strings.TrimSpace(strings.Join(body, "\n  ")))
}

// usedOf lists the columns used, each after a comma.
func (w triggerWriter) usedOf(row string) string {
	return listOf(w.used, "", func(_ int, c column) string { return ", " + row + quoteName(c.name) })
}

func (w triggerWriter) record(sign int, row string) string {
	return fmt.Sprintf("INSERT INTO %s VALUES (NULL, random(), %d%s);", w.own(journal), sign, w.usedOf(row))
}

// foldNowAndThen allows for a write that adds two rows to the journal. The second call then finds nothing to do.
func (w triggerWriter) foldNowAndThen() string {
	if !w.compactsAutomatically {
		return ""
	}
	return fmt.Sprintf("INSERT INTO %[1]s (%[1]s) SELECT '%[2]s' WHERE last_insert_rowid() %% %[3]d < 2;",
		quoteName(w.name), foldCommand, foldRows)
}

func anyChanged(columns []column) string {
	return cmp.Or(listOf(columns, " OR ", func(_ int, c column) string {
		changed := fmt.Sprintf("OLD.%[1]s IS NOT NEW.%[1]s COLLATE BINARY", quoteName(c.name))
		if c.affinity == "BLOB" { // it can hold both 1 and 1.0
			changed += fmt.Sprintf(" OR typeof(OLD.%[1]s) <> typeof(NEW.%[1]s)", quoteName(c.name))
		}
		return changed
	}), "0")
}

func (w triggerWriter) keyChanged() string {
	var phrases []phrase
	for _, key := range w.source.unique {
		phrases = append(phrases, key.phrases()...)
	}
	return "NOT (" + w.keyIs("NEW.", "OLD.") + ") OR " + anyChanged(w.source.columnsIn(phrases...))
}

func (w triggerWriter) keyIs(row, other string) string {
	return listOf(w.source.key, " AND ", func(_ int, part keyPart) string {
		return fmt.Sprintf("%[1]s%[2]v IS %[3]s%[2]v COLLATE %[4]s", row, part.value, other, quoteName(part.collation))
	})
}

// rivalIs compares a rival's key with a row's.
func (w triggerWriter) rivalIs(row string) string {
	return listOf(w.source.key, " AND ", func(i int, part keyPart) string {
		return fmt.Sprintf("%s%v = freqsql_key%d COLLATE %s", row, part.value, i, quoteName(part.collation))
	})
}

// conflictOn is true of the rows that the new one may conflict with on a key.
func (w triggerWriter) conflictOn(key uniqueKey) string {
	condition := listOf(key.parts, " AND ", func(_ int, part keyPart) string {
		return fmt.Sprintf("(%v) = (%v) COLLATE %s", part.value, w.ofNewRow(part.value), quoteName(part.collation))
	})
	if key.where != nil {
		condition += " AND (" + key.where.String() + ")"
	}
	return "(" + condition + ")"
}

func (w triggerWriter) ofNewRow(p phrase) (rewritten phrase) {
	for i, word := range p {
		c, isColumn := w.source.column(word.unquoted())
		isRowid := len(p) == 1 && !isColumn
		switch {
		case !p.mayNameColumn(i) || !isColumn && !isRowid:
		case c.fallback != "":
			word.text = "coalesce(NEW." + word.text + ", " + c.fallback + ")"
		default:
			word.text = "NEW." + word.text
		}
		rewritten = append(rewritten, word)
	}
	return rewritten
}

func (w triggerWriter) hasConflict() string {
	return listOf(w.source.unique, " OR ", func(_ int, key uniqueKey) string {
		return "EXISTS (SELECT 1 FROM " + quoteName(w.source.name) + " WHERE " + w.conflictOn(key) + ")"
	})
}

// noteRivals has a query for each key, so that each uses its index.
func (w triggerWriter) noteRivals(condition string) string {
	key := listOf(w.source.key, ", ", func(_ int, part keyPart) string { return part.value.String() })
	queries := listOf(w.source.unique, " UNION ", func(_ int, unique uniqueKey) string {
		return "SELECT " + key + w.usedOf("") + " FROM " + quoteName(w.source.name) +
			" WHERE " + condition + w.conflictOn(unique)
	})
	return fmt.Sprintf("DELETE FROM %[1]s WHERE 1;\n  INSERT INTO %[1]s %[2]s;", w.own(rivals), queries)
}

func (w triggerWriter) recordReplaced() string {
	values := listOf(w.used, "", func(i int, _ column) string { return fmt.Sprint(", freqsql_value", i) })
	return fmt.Sprintf("INSERT INTO %s SELECT NULL, random(), -1%s FROM %s\n    "+
		"WHERE %s OR NOT EXISTS (SELECT 1 FROM %s WHERE %s);",
		w.own(journal), values, w.own(rivals), w.rivalIs("NEW."), quoteName(w.source.name), w.rivalIs(""))
}

// check refuses a source on which REPLACE cannot be followed.
func (w triggerWriter) check() error {
	for _, key := range w.source.unique {
		for _, c := range w.source.columnsIn(key.phrases()...) {
			if c.isGenerated && w.spec.FollowsDeletes {
				return invalid("a trigger cannot tell which rows REPLACE deletes for the unique generated column %s; "+
					"put the unique index on its expression instead, or give count = inserts", quoted(c.name))
			}
		}
	}
	return nil
}

// coversKeys reports whether the trigger before an insert looks for conflicts on every unique key.
func (w triggerWriter) coversKeys(trigger phrase) bool {
	written := trigger.canonical()
	return !slices.ContainsFunc(w.source.unique, func(key uniqueKey) bool {
		return !strings.Contains(written, lex(w.conflictOn(key)).canonical())
	})
}

// columnsRecorded returns the present names of the columns used, which ALTER TABLE has kept up in the trigger.
func columnsRecorded(insertTrigger phrase) (names []string) {
	start := slices.IndexFunc(insertTrigger, func(w word) bool { return w.kind == token.VALUES })
	values, _, _ := insertTrigger[max(start, 0):].firstBrackets()
	for _, value := range values.split() {
		if len(value) == 3 && value[1].kind == token.DOT {
			names = append(names, value[2].unquoted())
		}
	}
	return names
}
