package query

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"runtime/debug"
	"slices"
	"time"

	"github.com/freqsql/freqsql/cmd/internal/files/input"
	"github.com/freqsql/freqsql/cmd/internal/query/executor"
	"github.com/freqsql/freqsql/cmd/internal/query/filetable"
	"github.com/freqsql/freqsql/cmd/internal/query/rewrite"
	"github.com/freqsql/freqsql/cmd/internal/query/statement"
	"github.com/freqsql/freqsql/internal/skipped"
)

// A batchedSelect is a SELECT that the executor runs, and the table in which SQLite finds its groups.
type batchedSelect struct {
	rewrite.GroupsTable
	groups *executor.Groups
	source *table
}

// A selectID tells one SELECT of a script from the others.
type selectID struct{ statement, offset int }

// planStatement arranges the tables for a statement, and gives the executor those of its SELECTs that it can run.
// The caller must call dropGroups once the statement's transaction is over.
func (s *script) planStatement(ctx context.Context, index int) (*plan, error) {
	st := s.statements[index]
	selects, err := s.findSelects(ctx, index)
	if err != nil {
		return nil, err
	}
	if len(selects) == 0 {
		return s.arrangeTables(ctx, index, st.Text)
	}
	var tables []rewrite.GroupsTable
	for _, found := range selects {
		b, err := s.addGroupsTable(ctx, found)
		if err != nil {
			return nil, err
		}
		tables = append(tables, b.GroupsTable)
	}
	rewritten := rewrite.Apply(st.Text, st.Tree, tables)
	if _, err := s.db.explain(ctx, rewritten); err == nil { // it may name a column in a way that is now out of reach
		p, err := s.arrangeTables(ctx, index, rewritten)
		isWritten := func(b *batchedSelect) bool { return slices.Contains(p.written, b.source.name) }
		if err != nil || !slices.ContainsFunc(s.batched, isWritten) {
			return p, err
		}
	}
	s.dropGroups()
	return s.arrangeTables(ctx, index, st.Text)
}

// findSelects leaves the statement's tables as placeholders, unless it has none that the executor could read.
func (s *script) findSelects(ctx context.Context, index int) ([]*rewrite.Select, error) {
	st, reachable := s.statements[index], s.reachableTables(index)
	readsRows := st.Kind() == statement.Reading || st.Kind() == statement.Writing
	if st.Tree == nil || !readsRows || len(reachable) == 0 {
		return nil, nil
	}
	if err := declareAll(ctx, reachable, placeholder); err != nil {
		return nil, err
	}
	if _, err := s.db.explain(ctx, st.Text); err != nil {
		return nil, err
	}
	isUTF8, err := s.db.isUTF8(ctx)
	if err != nil || !isUTF8 {
		return nil, err
	}
	catalog, err := s.catalogOf(ctx, reachable)
	if err != nil {
		return nil, err
	}
	return slices.DeleteFunc(rewrite.Find(st.Text, st.Tree, catalog, time.Now()), func(found *rewrite.Select) bool {
		return s.leftToSQLite[selectID{index, found.Offset}]
	}), nil
}

func (s *script) catalogOf(ctx context.Context, tables []*table) (c rewrite.Catalog, err error) {
	c.Functions, err = s.db.functions(ctx)
	if err != nil {
		return c, err
	}
	c.Tables = map[string]rewrite.Table{}
	for _, t := range tables {
		c.Tables[t.name] = rewrite.Table{Files: t.files, IsUsed: t.isUsed}
	}
	views, err := s.db.query(ctx, "SELECT name, sql FROM temp.sqlite_schema WHERE type = 'view'")
	c.Views = map[string]string{}
	for _, view := range views {
		c.Views[input.FoldCase(view[0].Text())] = view[1].Text()
	}
	return c, err
}

// functions asks SQLite once what its functions are.
func (db *database) functions(ctx context.Context) (map[string]rewrite.Function, error) {
	if db.knownFunctions != nil {
		return db.knownFunctions, nil
	}
	const deterministicFlag = "0x800"
	rows, err := db.query(ctx, `
		SELECT lower(name), max(type <> 's'), min(type <> 's' OR flags & `+deterministicFlag+`)
		FROM pragma_function_list() GROUP BY 1`)
	if err != nil {
		return nil, err
	}
	db.knownFunctions = map[string]rewrite.Function{}
	for _, row := range rows {
		db.knownFunctions[row[0].Text()] = rewrite.Function{
			IsAggregate: row[1].Int() != 0, IsDeterministic: row[2].Int() != 0,
		}
	}
	return db.knownFunctions, nil
}

// isUTF8 reports whether SQLite orders text by the same bytes as the files have.
func (db *database) isUTF8(ctx context.Context) (bool, error) {
	encoding, err := db.query(ctx, "PRAGMA encoding")
	return err == nil && encoding[0][0].Text() == "UTF-8", err
}

func (s *script) addGroupsTable(ctx context.Context, found *rewrite.Select) (*batchedSelect, error) {
	b := &batchedSelect{groups: &executor.Groups{Job: found.Job}}
	b.groups.Budget = s.groupBudget
	b.source = s.tables[slices.IndexFunc(s.tables, func(t *table) bool { return t.files == found.Job.Table })]
	b.GroupsTable = rewrite.GroupsTable{
		Select: found, Name: fmt.Sprintf("temp.freqsql_groups_%d", rand.Int64()), Table: filetable.New(ctx, b.groups),
	}
	s.batched = append(s.batched, b)
	return b, s.db.exec(ctx, "CREATE VIRTUAL TABLE "+b.Name+" USING "+b.Table.Module())
}

func (s *script) dropGroups() {
	for _, b := range slices.Backward(s.batched) {
		b.groups.Close()
		// If this fails the script is ending, and the temp schema goes with the connection.
		_ = s.db.exec(context.Background(), "DROP TABLE IF EXISTS "+b.Name)
		b.Table.Close()
	}
	s.batched = nil
}

// batchesOf lists the SELECTs that are to read a table. One in a common table that nothing reads is not among them.
func (s *script) batchesOf(p *plan, t *table) []*batchedSelect {
	return slices.DeleteFunc(slices.Clone(s.batched), func(b *batchedSelect) bool {
		isRead := slices.ContainsFunc(p.steps, func(step step) bool { return b.Table.IsScannedBy(step.detail) })
		return b.source != t || !isRead
	})
}

// readsOf returns how many times a statement is to read a table, through SQLite or the executor.
func (s *script) readsOf(p *plan, t *table) int { return len(p.scansOf(t)) + len(s.batchesOf(p, t)) }

// countBatches runs the executor for a statement's SELECTs, and returns how many groups they give SQLite.
// After an [executor.ErrLeftToSQLite] the statement is to be planned again, and then leaves out that SELECT.
func (s *script) countBatches(ctx context.Context, index int, p *plan, tally *skipped.Tally) (groups int, err error) {
	for _, t := range s.tables {
		for _, b := range s.batchesOf(p, t) {
			undo := addProcessors(-1)
			err := b.groups.Count(ctx)
			undo()
			if errors.Is(err, executor.ErrLeftToSQLite) && !t.files.CanBeReadAgain() {
				return 0, errors.New(err.Error())
			}
			if errors.Is(err, executor.ErrLeftToSQLite) {
				s.leftToSQLite[selectID{index, b.Offset}] = true
				debug.FreeOSMemory() // SQLite cannot use what Go's heap keeps of the groups
			}
			if err != nil {
				return 0, err
			}
			s.selectsBatched++
			b.groups.TallySkipped(tally)
			groups += b.groups.Len()
		}
	}
	return groups, nil
}

// makeRoomToSort lets SQLite put many groups in order in memory, and returns a function that undoes that.
// It sorts in runs of the size of its cache, and writes all but a lone one to a temporary file.
func (db *database) makeRoomToSort(ctx context.Context, groups int) (undo func(), err error) {
	const manyGroups, sortKiB = 2000, 128 << 10
	if groups < manyGroups {
		return func() {}, nil
	}
	before, err := db.query(ctx, "PRAGMA main.cache_size")
	if err != nil {
		return nil, err
	}
	setSize := func(size int64) error { return db.exec(ctx, fmt.Sprintf("PRAGMA main.cache_size = %d", size)) }
	return func() { _ = setSize(before[0][0].Int()) }, setSize(-sortKiB)
}
