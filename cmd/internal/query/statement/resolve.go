package statement

import (
	"slices"

	"github.com/sqlc-dev/meyer/ast"

	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

// A Catalog returns the columns of a table that the script has not made, or none if there is no such table.
// Hidden columns can be named, but * does not show them.
type Catalog func(table TableName) (columns, hidden []string)

// A Resolver matches names with what they stand for, and remembers the tables and views that statements define.
type Resolver struct {
	catalog Catalog
	known   map[TableName]*relation
}

// NewResolver returns a resolver for the statements of one script, which it must be given in order.
func NewResolver(catalog Catalog) *Resolver {
	return &Resolver{catalog: catalog, known: map[TableName]*relation{}}
}

// A Resolution is what the names of a statement stand for. It is empty for a statement with no tree.
type Resolution struct {
	// UnknownTables and UnknownColumns are the names that match nothing.
	UnknownTables  []TableName
	UnknownColumns []string
	// NeedsHidden lists the hidden columns that the statement refers to.
	NeedsHidden []Origin
	Comparisons []Comparison

	statement *Statement
	resolver  *Resolver
	origins   map[ast.Expr]Origin
	selects   []*selectList
	inTables  []inTable
}

// Resolve takes the next statement of the script.
func (r *Resolver) Resolve(s *Statement) *Resolution {
	resolution := &Resolution{statement: s, resolver: r, origins: map[ast.Expr]Origin{}}
	resolution.resolveStatement(s.Tree, &scope{})
	return resolution
}

func tableName(name *ast.QualifiedName) TableName {
	return TableName{Schema: folded(name.Schema), Name: folded(name.Name)}
}

// key treats temp.t and t as one, since SQLite looks in the temp schema first.
func (t TableName) key() TableName {
	if t.Schema == "temp" {
		t.Schema = ""
	}
	return t
}

func (r *Resolution) table(name TableName) *relation {
	if known := r.resolver.known[name.key()]; known != nil {
		return known
	}
	columns, hidden := r.resolver.catalog(name)
	if len(columns) == 0 {
		r.UnknownTables = append(r.UnknownTables, name)
		return &relation{isOpen: true}
	}
	columnsNamed := func(names []string) []*column {
		list := make([]*column, len(names))
		for i, own := range names {
			list[i] = &column{name: own, origin: Origin{Table: name.Name, Column: input.FoldCase(own)}}
		}
		return list
	}
	found := &relation{columns: columnsNamed(columns), hidden: columnsNamed(hidden), storesHidden: len(hidden) > 0}
	r.resolver.known[name.key()] = found
	return found
}

// define records a new table or view, unless the name is taken, as by a table of files, which SQLite finds first.
func (r *Resolution) define(name *ast.QualifiedName, defined *relation) {
	key := TableName{Name: folded(name.Name)}
	if existing, _ := r.resolver.catalog(key); len(existing) == 0 || r.resolver.isDropped(key) {
		r.resolver.known[key] = defined
	}
}

// drop leaves a nil entry, since the catalog may still have the table.
func (r *Resolver) drop(name TableName) { r.known[name.key()] = nil }

func (r *Resolver) isDropped(name TableName) bool {
	known, isRecorded := r.known[name]
	return isRecorded && known == nil
}

func (r *Resolution) resolveStatement(tree ast.Stmt, outer *scope) {
	switch n := tree.(type) {
	case *ast.ExplainStmt:
		r.resolveStatement(n.Stmt, outer)
	case *ast.SelectStmt:
		r.resolveSelect(n, outer)
	case *ast.InsertStmt:
		r.resolveInsert(n, outer.with(n.With))
	case *ast.UpdateStmt:
		r.resolveUpdate(n, outer.with(n.With))
	case *ast.DeleteStmt:
		in := r.scopeOfTarget(tableName(n.Table), n.Alias, outer.with(n.With))
		r.resolveExpressions(in, n.Where, n.Limit)
		resolveEach(r, in, n.OrderBy)
		resolveEach(r, in, n.Returning)
	case *ast.CreateIndexStmt:
		in := r.scopeOfTarget(TableName{Schema: folded(n.Name.Schema), Name: folded(n.Table)}, nil, outer)
		resolveEach(r, in, n.Columns)
		r.resolveExpressions(in, n.Where)
	case *ast.CreateTableStmt:
		r.resolveCreateTable(n, outer)
	case *ast.CreateViewStmt:
		var names []string
		for _, c := range n.Columns {
			names = append(names, c.Name.Name)
		}
		r.define(n.Name, r.resolveSelect(n.Select, outer).renamed(names))
	case *ast.CreateTriggerStmt:
		r.resolveTrigger(n)
	case *ast.AlterTableStmt:
		r.resolveAlter(n, outer)
	case *ast.DropTableStmt:
		r.resolveDrop(tableName(n.Name), n.IfExists)
	case *ast.DropViewStmt:
		r.resolveDrop(tableName(n.Name), n.IfExists)
	case *ast.AnalyzeStmt:
		if n.Name != nil {
			r.table(tableName(n.Name))
		}
	}
}

// scopeOfTarget has the table that a statement changes, which no CTE hides.
func (r *Resolution) scopeOfTarget(name TableName, alias *ast.Ident, outer *scope) *scope {
	target := &source{name: name.Name, relation: r.table(name)}
	if alias != nil {
		target.name = folded(alias)
	}
	return &scope{outer: outer, sources: []*source{target}}
}

func (r *Resolution) resolveInsert(n *ast.InsertStmt, outer *scope) {
	in := r.scopeOfTarget(tableName(n.Table), n.Alias, outer)
	resolveEach(r, in, n.Columns)
	if n.Select != nil {
		r.resolveSelect(n.Select, outer)
	}
	resolveEach(r, in, n.Returning)
	in.sources = append(in.sources, &source{name: "excluded", relation: in.sources[0].relation})
	resolveEach(r, in, n.Upserts)
}

func (r *Resolution) resolveUpdate(n *ast.UpdateStmt, outer *scope) {
	in := r.scopeOfTarget(tableName(n.Table), n.Alias, outer)
	r.resolveFrom(n.From, in)
	resolveEach(r, in, n.Set)
	r.resolveExpressions(in, n.Where, n.Limit)
	resolveEach(r, in, n.OrderBy)
	resolveEach(r, in, n.Returning)
	target := in.sources[0].relation
	for _, pair := range n.Set {
		for _, name := range pair.Columns {
			if changed := find(slices.Concat(target.columns, target.hidden), folded(name)); changed != nil {
				changed.origin.Column = "" // its values are no longer those of the table's files
			}
		}
	}
}

func (r *Resolution) resolveCreateTable(n *ast.CreateTableStmt, outer *scope) {
	created := &relation{}
	if n.Select != nil {
		selected := r.resolveSelect(n.Select, outer)
		created.isOpen, created.isInexact = selected.isOpen, selected.isInexact
		created.columns = selected.columns
	}
	for _, definition := range n.Columns {
		created.columns = append(created.columns, &column{name: definition.Name.Name})
	}
	r.define(n.Name, created)
}

func (r *Resolution) resolveTrigger(n *ast.CreateTriggerStmt) {
	table := r.table(tableName(n.Table))
	in := &scope{sources: []*source{{name: "new", relation: table}, {name: "old", relation: table}}}
	resolveEach(r, in, n.UpdateOf)
	r.resolveExpressions(in, n.When)
	for _, step := range n.Body {
		r.resolveStatement(step, in)
	}
}

func (r *Resolution) resolveAlter(n *ast.AlterTableStmt, outer *scope) {
	in := r.scopeOfTarget(tableName(n.Table), nil, outer)
	table := in.sources[0].relation
	if n.Action != ast.AlterAddColumn {
		r.resolveExpressions(in, n.Column, n.Expr)
	}
	switch n.Action {
	case ast.AlterAddColumn:
		table.columns = append(table.columns, &column{name: n.ColumnDef.Name.Name})
		for _, constraint := range n.ColumnDef.Constraints {
			r.resolveExpressions(in, constraint.Expr)
		}
	case ast.AlterDropColumn:
		dropped := find(table.columns, folded(n.Column))
		table.columns = slices.DeleteFunc(slices.Clone(table.columns), func(c *column) bool { return c == dropped })
	case ast.AlterRenameColumn:
		if renamed := find(slices.Concat(table.columns, table.hidden), folded(n.Column)); renamed != nil {
			renamed.name = n.NewName.Name
		}
	case ast.AlterRenameTable:
		r.resolver.drop(tableName(n.Table))
		r.resolver.known[TableName{Name: folded(n.NewName)}] = table
	default: // the others change only constraints
	}
}

func (r *Resolution) resolveDrop(name TableName, mayBeMissing bool) {
	if !mayBeMissing {
		r.table(name)
	}
	r.resolver.drop(name)
}
