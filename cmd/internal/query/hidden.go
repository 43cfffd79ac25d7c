package query

import (
	"context"
	"slices"
	"strings"

	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

// addHiddenColumns gives a log that is read as lines the columns of its fields, if the SQL needs one.
// SQL that works with "line" alone must not get them, since they would take over its aliases of the
// same names. A stored table cannot hide a column, so each * is spelled out instead.
func (s *script) addHiddenColumns(ctx context.Context) error {
	var needing []*table
	for _, t := range s.named {
		if len(t.files.HiddenColumns()) == 0 {
			continue
		}
		if err := declareAll(ctx, s.named, placeholder); err != nil {
			return err
		}
		if s.needsHiddenColumns(ctx, t) {
			needing = append(needing, t)
		}
	}
	for _, t := range needing {
		if err := t.files.AddHiddenColumns(ctx); err != nil {
			return err
		}
	}
	for i, st := range s.statements {
		var logs []string
		for _, t := range needing {
			if st.mentions(t.name) && !st.hasSequence(t.name, "as", "(") {
				logs = append(logs, t.name)
			}
		}
		if len(logs) > 0 && st.hasStar() {
			s.statements[i] = splitStatements(spellOutStars(st.text, logs))[0]
		}
	}
	return nil
}

func (s *script) needsHiddenColumns(ctx context.Context, t *table) bool {
	for _, st := range s.statements {
		var named []string
		for _, name := range t.files.HiddenColumns() {
			name = input.FoldCase(name)
			if st.mentions(name) && !s.defines(name, "add", "column") {
				named = append(named, name)
			}
		}
		if len(named) == 0 || !st.mentions(t.name) {
			continue
		}
		if st.kind().canBePrepared() {
			prepared, err := s.db.explain(ctx, st.text)
			if err != nil && strings.Contains(err.Error(), "column") {
				return true
			}
			if err == nil && slices.Contains(prepared.reads[t.name], "line") {
				continue
			}
		}
		// SQLite cannot tell before the statement's turn, or may have found the name in an outer query.
		if slices.ContainsFunc(named, func(name string) bool { return !s.defines(name, "as") }) {
			return true
		}
	}
	return false
}

// hiddenColumnsOf lists those that a table could have been given, for a message.
func (s *script) hiddenColumnsOf(name string) []string {
	for _, t := range s.tables {
		if t.name == input.FoldCase(name) {
			return t.files.HiddenColumns()
		}
	}
	return nil
}

// defines reports whether some statement has a name right after one of some keywords.
func (s *script) defines(name string, keywords ...string) bool {
	return slices.ContainsFunc(s.statements, func(st statement) bool {
		return slices.ContainsFunc(keywords, func(keyword string) bool { return st.hasSequence(keyword, name) })
	})
}

// hasSequence reports whether the statement has some words in a row, in quotes or not.
func (s statement) hasSequence(words ...string) bool {
	isSame := func(have, want string) bool { return unquote(have) == want }
	for i := 0; i+len(words) <= len(s.words); i++ {
		if slices.EqualFunc(s.words[i:i+len(words)], words, isSame) {
			return true
		}
	}
	return false
}
