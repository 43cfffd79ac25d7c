package query

import (
	"context"
	"slices"

	"github.com/freqsql/freqsql/cmd/internal/files"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
	"github.com/freqsql/freqsql/cmd/internal/query/statement"
)

// addHiddenColumns gives each table the hidden columns that the SQL needs. SQL that works without them must not get
// them, since they would take over its aliases of the same names. A stored table cannot hide a column, so each * is
// spelled out instead.
func (s *script) addHiddenColumns(ctx context.Context) error {
	if err := declareAll(ctx, s.named, placeholder); err != nil {
		return err
	}
	shown := map[*table][]files.Column{}
	hidden := map[*table][]string{}
	for _, t := range s.named {
		shown[t] = t.files.Columns
		hidden[t] = t.files.HiddenColumns()
	}
	resolutions := s.resolve(ctx, shown, hidden)
	needed := map[*table][]string{}
	for _, t := range s.named {
		needed[t] = s.neededHiddenColumns(ctx, t, resolutions)
		isOtherColumn := func(name string) bool {
			return !slices.Contains(needed[t], name) && (!t.files.IsFolder() || name == "_file")
		}
		if slices.ContainsFunc(t.reliedOnPaths, isOtherColumn) {
			t.reliedOnPaths = nil
			if err := t.files.RestoreFiles(ctx); err != nil {
				return err
			}
			return s.addHiddenColumns(ctx)
		}
	}
	clear(hidden)
	for _, t := range s.named {
		gained, err := t.files.Reveal(ctx, needed[t])
		if err != nil {
			return err
		}
		if len(gained) == 0 {
			continue
		}
		// A * is spelled out once, so it must have the columns that later rows bring.
		usesStar := func(st *statement.Statement) bool { return st.MayReadEveryColumn(t.name) }
		if t.files.MayGainColumns() && len(shown[t]) > 1 && slices.ContainsFunc(s.statements, usesStar) {
			if err := t.files.Settle(ctx); err != nil {
				return err
			}
			shown[t] = slices.DeleteFunc(slices.Clone(t.files.Columns), func(c files.Column) bool {
				return slices.Contains(gained, c.Name)
			})
		}
		hidden[t] = gained
	}
	if len(hidden) > 0 {
		for i, resolution := range s.resolve(ctx, shown, hidden) {
			s.statements[i] = resolution.SpellOutStars()
		}
	}
	return nil
}

// neededHiddenColumns returns folded names.
func (s *script) neededHiddenColumns(
	ctx context.Context,
	t *table,
	resolutions []*statement.Resolution,
) (names []string) {
	for i, st := range s.statements {
		for _, name := range t.files.HiddenColumns() {
			name = input.FoldCase(name)
			isNamed := slices.Contains(resolutions[i].NeedsHidden, statement.Origin{Table: t.name, Column: name})
			if st.Tree == nil && st.HasUnquoted(name) || isNamed && !s.worksWithout(ctx, st, t, name) {
				names = append(names, name)
			}
		}
		if t.files.MayHideOtherFields() && st.NamesTable(t.name) && len(resolutions[i].UnknownColumns) > 0 {
			names = append(names, t.files.HiddenLogFields()...)
		}
	}
	return names
}

// worksWithout reports whether a hidden column's name stands for a column of an outer query, as it does where the
// statement prepares without it. That does not hold for a folder, or for a log whose "line" is not read.
func (s *script) worksWithout(ctx context.Context, st *statement.Statement, t *table, name string) bool {
	if !st.Kind().CanBePrepared() {
		return false
	}
	prepared, err := s.db.explain(ctx, st.Text)
	if err != nil || t.files.IsFolder() {
		return false
	}
	isOfLog := slices.ContainsFunc(
		t.files.HiddenLogFields(),
		func(field string) bool { return input.FoldCase(field) == name },
	)
	return !isOfLog || slices.Contains(prepared.reads[t.name], "line")
}
