package rewrite

import (
	"slices"
	"strings"

	"github.com/sqlc-dev/meyer/ast"
	"github.com/sqlc-dev/meyer/parser"

	"github.com/freqsql/freqsql/cmd/internal/files/input"
	"github.com/freqsql/freqsql/cmd/internal/query/filetable"
	"github.com/freqsql/freqsql/cmd/internal/query/formula"
)

// A scope is where some SQL stands: in which text, and under which WITH clauses.
type scope struct {
	sql   string
	with  *ast.With
	outer *scope
}

func (s *scope) under(with *ast.With) *scope {
	if with == nil {
		return s
	}
	return &scope{sql: s.sql, with: with, outer: s}
}

// commonTable returns the table of a WITH clause that has a folded name, and that clause's scope.
func (s *scope) commonTable(name string) (*ast.CTE, *scope) {
	for ; s != nil && s.with != nil; s = s.outer {
		for _, table := range s.with.CTEs {
			if folded(table.Name) == name {
				return table, s
			}
		}
	}
	return nil, nil
}

func folded(name *ast.Ident) string { return input.FoldCase(name.Name) }

// A relation is what a SELECT reads: a table of files, perhaps through subqueries,
// common tables or views that only filter its rows and compute columns.
type relation struct {
	table   Table
	alias   string // empty for a subquery that has none
	columns []relationColumn
	filters []string
}

type relationColumn struct {
	name    string
	formula string // which needs no parentheses around it
}

// column returns the first column with a folded name.
func (r *relation) column(name string) (relationColumn, bool) {
	at := slices.IndexFunc(r.columns, func(c relationColumn) bool { return input.FoldCase(c.name) == name })
	if at < 0 {
		return relationColumn{}, false
	}
	return r.columns[at], true
}

func (r *relation) everyColumn() string {
	var names []string
	for _, column := range r.columns {
		names = append(names, filetable.QuoteIdentifier(column.name))
	}
	return strings.Join(names, ", ")
}

// mostLevels ends the search in a view or a common table that names itself.
const mostLevels = 8

// relationOf returns nil unless a FROM clause has just one relation.
func (f *finder) relationOf(from []*ast.TableRef, in *scope, level int) *relation {
	if len(from) != 1 || level == mostLevels {
		return nil
	}
	ref := from[0]
	var r *relation
	switch {
	case ref.HasArgs || ref.IndexedBy != nil:
	case ref.Select != nil:
		r = f.derived(ref.Select, nil, in, level)
	case ref.Name != nil:
		r = f.named(ref.Name, in, level)
	}
	if r == nil {
		return nil
	}
	switch {
	case ref.Alias != nil:
		r.alias = ref.Alias.Name
	case ref.Name != nil:
		r.alias = ref.Name.Name.Name
	}
	return r
}

func (f *finder) named(name *ast.QualifiedName, in *scope, level int) *relation {
	own := folded(name.Name)
	if name.Schema != nil && folded(name.Schema) != "temp" {
		return nil
	}
	if common, itsScope := in.commonTable(own); common != nil && name.Schema == nil {
		return f.derived(common.Select, common.Columns, itsScope, level)
	}
	if sql, isView := f.catalog.Views[own]; isView {
		tree, _ := parser.ParseStatement(sql) // one that cannot be parsed is left to SQLite
		view, isParsed := tree.(*ast.CreateViewStmt)
		if !isParsed {
			return nil
		}
		var names []*ast.Ident
		for _, column := range view.Columns {
			names = append(names, column.Name)
		}
		return f.derived(view.Select, names, &scope{sql: sql}, level)
	}
	table, isTable := f.catalog.Tables[own]
	if !isTable {
		return nil
	}
	r := &relation{table: table}
	for i, column := range table.Files.Columns {
		r.columns = append(r.columns, relationColumn{column.Name, formula.ColumnName(i)})
	}
	return r
}

// derived returns the relation of a SELECT, whose columns may be given other names.
func (f *finder) derived(query *ast.SelectStmt, names []*ast.Ident, in *scope, level int) *relation {
	core, isSelect := query.Cores[0].(*ast.SelectQuery)
	if !isSelect || len(query.Cores) > 1 || !onlyFiltersAndComputes(core) {
		return nil
	}
	in = in.under(query.With)
	source := f.relationOf(core.From, in, level+1)
	if source == nil {
		return nil
	}
	b := f.newBinder(in.sql, source, core)
	r := &relation{table: source.table, filters: source.filters}
	for _, column := range core.Columns {
		if isStar(column) {
			r.columns = append(r.columns, source.columns...)
			continue
		}
		// A collation would be only implicit outside the subquery, and JSON may lose its mark on the way out.
		if collationIn(column.Expr) != "" || f.nestsJSON && formula.MayBeJSON(column.Expr) {
			return nil
		}
		r.columns = append(r.columns, relationColumn{b.nameOf(column), b.operand(column.Expr, withoutAliases)})
	}
	if core.Where != nil {
		r.filters = append(r.filters, b.operand(core.Where, withAliases))
	}
	for i, name := range names[:min(len(names), len(r.columns))] {
		r.columns[i].name = name.Name
	}
	if b.hasFailed || hasTwoOfOneName(r.columns) {
		return nil
	}
	return r
}

func onlyFiltersAndComputes(core *ast.SelectQuery) bool {
	return core.Distinct != ast.DistinctDistinct && core.GroupBy == nil && core.Having == nil &&
		core.OrderBy == nil && core.Limit == nil
}

func hasTwoOfOneName(columns []relationColumn) bool {
	names := map[string]bool{}
	for _, column := range columns {
		names[input.FoldCase(column.name)] = true
	}
	return len(names) < len(columns)
}
