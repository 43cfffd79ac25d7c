package query

import (
	"context"
	"slices"

	"github.com/freqsql/freqsql/cmd/internal/query/statement"
)

// findUses tells each table which of its columns the SQL uses.
//
// SQLite says so exactly for a statement that can be prepared before the others have run. Any other
// statement is taken to use every column that it names of every table that it names.
func (s *script) findUses(ctx context.Context) error {
	if err := declareAll(ctx, s.named, placeholder); err != nil {
		return err
	}
	for _, t := range s.tables {
		t.names = t.columnNames()
		t.isUsed = make([]bool, len(t.names))
	}
	s.findComparisons(ctx)
	namesMayHaveMoved := false
	for _, st := range s.statements {
		var prepared *plan
		if st.Kind().CanBePrepared() && !namesMayHaveMoved && len(s.tables) > 0 {
			// An error shows again when the statement's turn comes, unless an earlier statement has removed its cause.
			prepared, _ = s.db.explain(ctx, st.Text)
		}
		for _, t := range s.tables {
			t.addUses(st, prepared)
		}
		namesMayHaveMoved = namesMayHaveMoved || st.MayMoveNames()
	}
	for _, t := range s.tables {
		t.files.Use(func(column int) bool { return t.isUsed[column] })
	}
	return nil
}

// addUses takes a nil plan for a statement that could not be prepared.
func (t *table) addUses(st *statement.Statement, prepared *plan) {
	isNamed := st.NamesTable(t.name)
	// SQLite does not report the columns on which USING or NATURAL joins.
	usesAll := st.ShowsSchema() || isNamed && (st.HasNaturalJoin() || st.Renames())
	usesNamed := isNamed && (prepared == nil || st.HasUsing())
	var read []string
	if prepared != nil {
		read = prepared.reads[t.name]
	}
	// Nor does it report those that INSERT … SELECT * moves between two tables of one shape.
	readsAColumn := slices.ContainsFunc(read, func(name string) bool { return name != "" })
	mayBeUnreported := prepared == nil || st.Kind() == statement.Writing && !readsAColumn
	usesAll = usesAll || mayBeUnreported && st.MayReadEveryColumn(t.name)
	for i, name := range t.names {
		if usesAll || usesNamed && st.NamesColumn(name) || slices.Contains(read, name) {
			t.isUsed[i] = true
		}
	}
}
