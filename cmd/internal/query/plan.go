package query

import (
	"context"
	"slices"
	"strings"

	"github.com/mattn/go-sqlite3"

	"github.com/freqsql/freqsql/cmd/internal/files/input"
	"github.com/freqsql/freqsql/cmd/internal/query/filetable"
	"github.com/freqsql/freqsql/cmd/internal/query/statement"
)

// maxScans is how often the files of a table are scanned before a copy is the cheaper way.
const maxScans = 4

// A step is a row of EXPLAIN QUERY PLAN.
type step struct {
	id, parent int64
	detail     string
}

func (s step) isLoop() bool {
	return strings.HasPrefix(s.detail, "SCAN ") || strings.HasPrefix(s.detail, "SEARCH ") ||
		s.detail == "MULTI-INDEX OR"
}

// A plan is what SQLite would do for a statement. Its names are folded.
type plan struct {
	sql     string
	steps   []step
	reads   map[string][]string // the columns of each table in the temp schema
	written []string            // the tables in the temp schema

	shortcuts map[*table]filetable.Shortcuts // which are right for this statement only
}

// allowShortcuts turns the plan's shortcuts on until withdraw is called. No other SQL may run meanwhile.
func (p *plan) allowShortcuts() (withdraw func()) {
	for t, shortcuts := range p.shortcuts {
		t.virtual.Shortcuts = shortcuts
	}
	return func() {
		for t := range p.shortcuts {
			t.virtual.Shortcuts = filetable.Shortcuts{}
		}
	}
}

func (db *database) explain(ctx context.Context, sql string) (*plan, error) {
	p := &plan{sql: sql, reads: map[string][]string{}}
	db.conn.RegisterAuthorizer(func(action int, table, column, schema string) int {
		table = input.FoldCase(table)
		switch {
		case schema != "temp":
		case action == sqlite3.SQLITE_READ:
			p.reads[table] = append(p.reads[table], input.FoldCase(column))
		case action == sqlite3.SQLITE_INSERT || action == sqlite3.SQLITE_UPDATE || action == sqlite3.SQLITE_DELETE:
			p.written = append(p.written, table)
		}
		return sqlite3.SQLITE_OK
	})
	defer db.conn.RegisterAuthorizer(nil)
	rows, err := db.query(ctx, "EXPLAIN QUERY PLAN "+sql)
	if err != nil {
		return nil, err
	}
	for _, row := range rows {
		p.steps = append(p.steps, step{id: row[0].Int(), parent: row[1].Int(), detail: row[3].Text()})
	}
	return p, nil
}

// scansOf lists the steps that scan a virtual table.
func (p *plan) scansOf(t *table) []step {
	var scans []step
	for _, s := range p.steps {
		if t.virtual.IsScannedBy(s.detail) {
			scans = append(scans, s)
		}
	}
	return scans
}

// loopsAround lists the loops of the join that a loop is part of, from the outermost.
func (p *plan) loopsAround(loop step) []step {
	var loops []step
	for _, s := range p.steps {
		if s.parent == loop.parent && s.isLoop() {
			loops = append(loops, s)
		}
	}
	return loops
}

// repeats reports whether a loop may run once for each row of another.
func (p *plan) repeats(loop step) bool {
	if p.loopsAround(loop)[0] != loop {
		return true
	}
	for _, s := range slices.Backward(p.steps) {
		if s.id != loop.parent {
			continue
		}
		if strings.HasPrefix(s.detail, "CORRELATED ") || s.detail == "RECURSIVE STEP" {
			return true
		}
		loop = s
	}
	return false
}

// loops lists the loops without what tells a virtual table from a stored one.
func (p *plan) loops() []string {
	var loops []string
	for _, s := range p.steps {
		if s.isLoop() {
			detail, _, _ := strings.Cut(s.detail, " VIRTUAL TABLE INDEX ")
			loops = append(loops, detail)
		}
	}
	return loops
}

func (p *plan) isJoined(loop step) bool { return len(p.loopsAround(loop)) > 1 }

// sortsToGroup reports whether a loop's rows are sorted for GROUP BY.
func (p *plan) sortsToGroup(loop step) bool {
	return slices.ContainsFunc(p.steps, func(s step) bool {
		return s.parent == loop.parent && s.detail == "USE TEMP B-TREE FOR GROUP BY"
	})
}

// arrangeTables gives each table the form in which a statement can use it, copying those that it must.
// It leaves no placeholder, and returns the plan for the tables as they then are, with no steps if it scans no files.
func (s *script) arrangeTables(ctx context.Context, index int, sql string) (*plan, error) {
	st, reachable := s.statements[index], s.reachableTables(index)
	kind := st.Kind()
	if kind == statement.Other {
		if err := copyAll(ctx, reachable); err != nil {
			return nil, err
		}
	}
	if len(reachable) == 0 || kind == statement.Other || kind == statement.DefiningView {
		return &plan{sql: sql}, declareAll(ctx, s.named, virtual)
	}
	for {
		p, toCopy, err := s.planScans(ctx, sql, reachable)
		if err != nil {
			return nil, err
		}
		if len(toCopy) == 0 {
			if err := declareAll(ctx, s.named, virtual); err != nil {
				return nil, err
			}
			return p, s.acceptPlan(ctx, p)
		}
		if err := s.settle(ctx, toCopy); err != nil {
			return nil, err
		}
		if err := copyAll(ctx, toCopy); err != nil {
			return nil, err
		}
	}
}

// reachableTables lists those not yet copied that a statement names, itself or through a view.
func (s *script) reachableTables(index int) []*table {
	var reachable []*table
	for _, t := range s.tables {
		isInView := slices.ContainsFunc(s.statements[:index], func(st *statement.Statement) bool {
			return st.NamesTable(t.name) && st.Kind() == statement.DefiningView
		})
		if t.form != copied && (isInView || s.statements[index].NamesTable(t.name)) {
			reachable = append(reachable, t)
		}
	}
	return reachable
}

// planScans returns some tables that must be copied for a statement or, if there are none, its plan.
func (s *script) planScans(ctx context.Context, sql string, tables []*table) (p *plan, toCopy []*table, err error) {
	explainAs := func(wanted form) (*plan, error) {
		if err := declareAll(ctx, tables, wanted); err != nil {
			return nil, err
		}
		return s.db.explain(ctx, sql)
	}
	where := func(mustCopy func(t *table) bool) []*table {
		return slices.DeleteFunc(slices.Clone(tables), func(t *table) bool { return t.form == copied || !mustCopy(t) })
	}

	stored, err := explainAs(placeholder)
	if err != nil {
		return nil, nil, err
	}
	toCopy = where(func(t *table) bool { return slices.Contains(stored.written, t.name) })
	if len(toCopy) > 0 {
		return nil, toCopy, nil
	}
	p, err = explainAs(virtual)
	if err != nil {
		return nil, nil, err
	}
	// SQLite builds no index on a virtual table, so a join would read the files again for each outer row.
	toCopy = where(func(t *table) bool {
		scans := p.scansOf(t)
		return len(scans) > 0 && t.scans+len(scans) > maxScans || slices.ContainsFunc(scans, p.repeats)
	})
	if len(toCopy) > 0 || slices.Equal(p.loops(), stored.loops()) {
		return p, toCopy, nil
	}
	// A join in another order than on stored tables would give its rows in another order.
	return p, where(func(t *table) bool { return slices.ContainsFunc(p.scansOf(t), p.isJoined) }), nil
}

// acceptPlan counts the scans of a statement that is about to run, and chooses their shortcuts.
func (s *script) acceptPlan(ctx context.Context, p *plan) error {
	ordersAsFiles, err := s.db.isUTF8(ctx)
	if err != nil {
		return err
	}
	p.shortcuts = map[*table]filetable.Shortcuts{}
	for _, t := range s.tables {
		scans := p.scansOf(t)
		t.scans += len(scans)
		if len(scans) == 0 || !ordersAsFiles || slices.ContainsFunc(scans, p.isJoined) {
			continue
		}
		p.shortcuts[t] = filetable.Shortcuts{Filters: true, Groups: len(scans) == 1 && p.sortsToGroup(scans[0])}
	}
	return nil
}
