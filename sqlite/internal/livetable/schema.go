package livetable

import (
	"errors"
	"fmt"
	"slices"

	"github.com/freqsql/freqsql/core"
)

// formatVersion is that of all that a live table stores, its triggers included.
const formatVersion = 1

// The suffixes of a live table's own tables.
const (
	journal   = "_journal"
	rivals    = "_rivals"
	ledgers   = "_ledger"
	groups    = "_groups"
	panes     = "_panes"
	contents  = "_contents"
	rowsAhead = "_ahead"
)

var tableSuffixes = []string{journal, rivals, ledgers, groups, panes, contents, rowsAhead}

// journalOwnColumns come before those that are copied from the source.
const journalOwnColumns = 3

func (t *Table) create() error {
	source, err := t.readTable(t.source)
	if err != nil {
		return err
	}
	if err := t.checkQuotedNames(source); err != nil {
		return err
	}
	w := triggerWriter{t, source, source.columnsIn(t.expressions()...)}
	if err := w.check(); err != nil {
		return err
	}
	if err := t.db.execEach(slices.Concat(w.tables(), w.statements())); err != nil {
		return err
	}
	if err := t.checkSchema(); err != nil {
		return err
	}
	if err := t.findGroupCollation(); err != nil {
		return err
	}
	return t.countSource()
}

// checkQuotedNames finds a mistyped name, which SQLite may take for a string.
func (t *Table) checkQuotedNames(source *table) error {
	for _, p := range t.expressions() {
		for i, w := range p {
			if _, isColumn := source.column(w.unquoted()); !isColumn && w.text[0] == '"' && p.mayNameColumn(i) {
				return invalid("%s has no column %s; write text in single quotes", quoted(source.name), w.text)
			}
		}
	}
	return nil
}

// tables gives the journal's columns the source's affinities and collations, so that expressions mean the same in both.
func (w triggerWriter) tables() []string {
	copied := listOf(w.used, "", func(_ int, c column) string {
		return ", " + quoteName(c.name) + " " + c.affinity + " COLLATE " + quoteName(c.collation)
	})
	rivalColumns := listOf(w.source.key, ", ", func(i int, _ keyPart) string { return fmt.Sprint("freqsql_key", i) }) +
		listOf(w.used, "", func(i int, _ column) string { return fmt.Sprint(", freqsql_value", i) })
	return []string{
		"CREATE TABLE " + w.table(
			journal,
		) + " (freqsql_id INTEGER PRIMARY KEY, freqsql_tag, freqsql_sign" + copied + ")",
		"CREATE TABLE " + w.table(rivals) + " (" + rivalColumns + ")",
		"CREATE TABLE " + w.table(ledgers) + " (version, stamp, ledger)",
		"CREATE TABLE " + w.table(groups) + " (id PRIMARY KEY, key, missed_pane) WITHOUT ROWID",
		"CREATE TABLE " + w.table(panes) + " (group_id, pane, rows, room, PRIMARY KEY (group_id, pane)) WITHOUT ROWID",
		"CREATE INDEX " + w.table(panes+"_full") + " ON " + w.own(panes) + " (room) WHERE room < 0",
		"CREATE TABLE " + w.table(contents) + " (id INTEGER PRIMARY KEY, group_id, pane, is_state, bytes)",
		"CREATE INDEX " + w.table(contents+"_by_pane") + " ON " + w.own(contents) + " (group_id, pane)",
		"CREATE TABLE " + w.table(rowsAhead) + " (id INTEGER PRIMARY KEY, due, key, pane, bytes)",
		"CREATE INDEX " + w.table(rowsAhead+"_by_due") + " ON " + w.own(rowsAhead) + " (due)",
	}
}

// findGroupCollation tries the group out: a UNION drops duplicates by the collation of its first SELECT.
func (t *Table) findGroupCollation() error {
	t.groupCollation = "BINARY"
	if t.group == nil {
		return nil
	}
	for collation, equalToA := range map[string]string{"NOCASE": "'A'", "RTRIM": "'a '"} {
		rows, err := t.db.rowsOnce(fmt.Sprintf("SELECT %v FROM %s WHERE 0 UNION SELECT 'a' UNION SELECT %s",
			t.group, t.table(journal), equalToA))
		if err != nil {
			return err
		}
		if len(rows) == 1 {
			t.groupCollation = collation
		}
	}
	return nil
}

// errOutOfStep marks a change to the schema after which changes to the source may be missed.
var errOutOfStep = errors.New("its counts may be wrong")

func (t *Table) outOfStep(cause string) error {
	var loss string
	if !t.spec.FollowsDeletes {
		loss = ", which forgets the rows that the source no longer has"
	}
	return fmt.Errorf("%[1]s, so %[2]w; run INSERT INTO %[3]s(%[3]s) VALUES ('rebuild')%[4]s",
		cause, errOutOfStep, quoteName(t.name), loss)
}

// checkSchema makes sure that the triggers still see every change. It costs little while the schema stays the same.
func (t *Table) checkSchema() error {
	versions, err := t.db.rows("PRAGMA " + quoteName(t.schema) + ".schema_version")
	if err != nil || t.journalRows != nil && versions[0][0].Int() == t.schemaVersion {
		return err
	}
	t.journalRows = nil
	w, copied, err := t.findSource()
	if err != nil {
		return err
	}
	if err := t.checkTriggers(w); err != nil {
		return err
	}
	if err := t.checkExpressions(); err != nil {
		return err
	}
	t.sourceRows = t.readerOfSource(w, copied)
	t.journalRows = t.readerOfJournal(copied)
	t.schemaVersion = versions[0][0].Int()
	return nil
}

// findSource follows the source and its columns through renames. It also returns the journal's copies of them.
func (t *Table) findSource() (w triggerWriter, copied []column, err error) {
	ownJournal, err := t.readTable(t.name + journal)
	if err != nil {
		return w, nil, fmt.Errorf("its journal is gone; drop it and create it again: %w", err)
	}
	copied = ownJournal.columns[journalOwnColumns:]
	sourceName := t.source
	var names []string
	for _, c := range copied {
		names = append(names, c.name)
	}
	triggers, err := t.db.rows("SELECT tbl_name, sql FROM "+t.inSchema("sqlite_master")+
		" WHERE type = 'trigger' AND name = ?", core.Text(t.name+afterInsert))
	if err != nil {
		return w, nil, err
	}
	if len(triggers) > 0 {
		sourceName = triggers[0][0].Text()
		names = columnsRecorded(lex(triggers[0][1].Text()))
	}
	w.Table = t
	w.source, err = t.readTable(sourceName)
	if err != nil {
		return w, nil, fmt.Errorf("its source is gone; create that again and rebuild, or drop the live table: %w", err)
	}
	for i, was := range copied {
		c, found := w.source.column(names[i])
		if !found || c.affinity != was.affinity || !sameName(c.collation, was.collation) {
			return w, nil, invalid(
				"the column %s is gone, or has another type; drop the live table and create it again",
				quoted(names[i]),
			)
		}
		w.used = append(w.used, c)
	}
	return w, copied, nil
}

func (t *Table) checkTriggers(w triggerWriter) error {
	if !sameName(w.source.name, t.source) {
		// A migration that renames the old table and makes a new one leaves the triggers on the old.
		successor, _, err := t.readSchema("table", t.source)
		if err != nil {
			return err
		}
		if successor != "" {
			return t.outOfStep("its source was renamed, and another table has its name")
		}
	}
	for _, suffix := range triggerSuffixes {
		_, sql, err := t.readSchema("trigger", t.name+suffix)
		switch {
		case err != nil:
			return err
		case !t.spec.FollowsDeletes && suffix != afterInsert:
		case sql == nil:
			return t.outOfStep("its triggers are gone, as when the source is dropped and made again")
		case suffix == beforeInsert && !w.coversKeys(sql):
			return t.outOfStep("its source has a new unique index, whose conflicts the triggers do not see")
		}
	}
	return nil
}

// checkExpressions has SQLite compile each as it would for an index, which allows only what depends on the row alone.
// That also keeps a stranger's database from having the connection call any function that it likes.
func (t *Table) checkExpressions() error {
	for _, p := range t.expressions() {
		s, err := t.db.conn.Prepare(fmt.Sprintf("CREATE INDEX %s ON %s (freqsql_id, (%v) IS NULL)",
			t.table("_check"), quoteName(t.name+journal), p))
		if isAboutSQL(err) {
			return fmt.Errorf("the expression %s must depend on the source's row alone, as in an index: %w",
				quoted(p.String()), err)
		}
		if err != nil {
			return err
		}
		s.Close()
	}
	return nil
}

// rebuild makes the triggers anew if they need it, and counts the source again.
func (t *Table) rebuild() error {
	t.journalRows = nil
	err := t.checkSchema()
	if errors.Is(err, errOutOfStep) {
		err = t.replaceTriggers()
	}
	if err != nil {
		return err
	}
	if _, err := t.readLedger(); errors.Is(err, errLaterFormat) {
		return err
	}
	return t.countSource()
}

func (t *Table) replaceTriggers() error {
	successor, _, err := t.readSchema("table", t.source)
	if err != nil {
		return err
	}
	w, _, err := t.findSource()
	if err == nil && successor != "" && successor != w.source.name {
		err = t.db.execEach(t.dropTriggers()) // without which the source is found by its first name
		if err == nil {
			w, _, err = t.findSource()
		}
	}
	if err != nil {
		return err
	}
	ownRivals, err := t.readTable(t.name + rivals)
	if err != nil {
		return err
	}
	if len(ownRivals.columns) != len(w.source.key)+len(w.used) {
		return invalid("its source has another primary key; drop the live table and create it again")
	}
	if err := w.check(); err != nil {
		return err
	}
	if err := t.db.execEach(slices.Concat(t.dropTriggers(), w.statements())); err != nil {
		return err
	}
	return t.checkSchema()
}
