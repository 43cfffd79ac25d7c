package query

import (
	"context"
	"slices"

	"github.com/freqsql/freqsql/cmd/internal/query/statement"
)

// addHiddenColumns gives a log that is read as lines the columns of its fields, if the SQL needs one.
// SQL that works with "line" alone must not get them, since they would take over its aliases of the
// same names. A stored table cannot hide a column, so each * is spelled out instead.
func (s *script) addHiddenColumns(ctx context.Context) error {
	logs := slices.DeleteFunc(slices.Clone(s.named), func(t *table) bool { return len(t.files.HiddenColumns()) == 0 })
	if len(logs) == 0 {
		return nil
	}
	if err := declareAll(ctx, s.named, placeholder); err != nil {
		return err
	}
	resolutions := s.resolve(ctx, logs)
	needing := slices.DeleteFunc(logs, func(t *table) bool { return !s.needsHiddenColumns(ctx, t, resolutions) })
	for i, resolution := range s.resolve(ctx, needing) {
		s.statements[i] = resolution.SpellOutStars()
	}
	for _, t := range needing {
		if err := t.files.AddHiddenColumns(ctx); err != nil {
			return err
		}
	}
	return nil
}

func (s *script) needsHiddenColumns(ctx context.Context, t *table, resolutions []*statement.Resolution) bool {
	for i, st := range s.statements {
		if st.Tree == nil && slices.ContainsFunc(t.files.HiddenColumns(), st.HasUnquoted) {
			return true
		}
		if slices.Contains(resolutions[i].NeedsHiddenOf, t.name) && !s.worksWithLines(ctx, st, t) {
			return true
		}
	}
	return false
}

// worksWithLines reports whether a statement reads "line" and prepares without the hidden columns. The name of one
// then stands for a column of an outer query.
func (s *script) worksWithLines(ctx context.Context, st *statement.Statement, t *table) bool {
	if !st.Kind().CanBePrepared() {
		return false
	}
	prepared, err := s.db.explain(ctx, st.Text)
	return err == nil && slices.Contains(prepared.reads[t.name], "line")
}
