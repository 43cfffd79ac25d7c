package statement

import (
	"maps"
	"slices"
	"strings"

	"github.com/sqlc-dev/meyer/ast"
	"github.com/sqlc-dev/meyer/lexer"
	"github.com/sqlc-dev/meyer/token"

	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

// A TableName is a table, view or index as a statement names it. Schema is empty if it is left out.
type TableName struct{ Schema, Name string }

// A Call is one call of a function.
type Call struct {
	Name      string
	Arguments int
}

// facts are what one walk over a tree finds.
type facts struct {
	tables   map[string][]string // the schemas under which each is named
	inTables []string            // those after IN
	columns  map[string]bool
	calls    []Call

	hasStar, hasUsing, hasNaturalJoin, excludesFromFrame bool
}

func factsOf(tree ast.Stmt) facts {
	f := facts{tables: map[string][]string{}, columns: map[string]bool{}}
	f.add(tree, nil)
	return f
}

// add takes in a node, around which some CTEs hide the tables of the same names.
func (f *facts) add(node ast.Node, ctes []string) {
	children := node.Children()
	for _, child := range children {
		if with, isWith := child.(*ast.With); isWith {
			ctes = slices.Clone(ctes)
			for _, cte := range with.CTEs {
				ctes = append(ctes, folded(cte.Name))
			}
		}
	}
	handled := f.addOwn(node, ctes)
	for _, child := range children {
		if !slices.Contains(handled, child) {
			f.add(child, ctes)
		}
	}
}

// addOwn takes in what a node itself says. It returns the children that are names, but not those of columns.
func (f *facts) addOwn(node ast.Node, ctes []string) (handled []ast.Node) {
	isTable := func(name *ast.QualifiedName) bool {
		return name != nil && (name.Schema != nil || !slices.Contains(ctes, folded(name.Name)))
	}
	switch n := node.(type) {
	case *ast.Ident:
		f.columns[folded(n)] = true
	case *ast.QualifiedRef:
		f.columns[folded(n.Parts[len(n.Parts)-1])] = true
		return n.Children()
	case *ast.QualifiedName:
		f.addTable(folded(n.Schema), folded(n.Name))
		return n.Children()
	case *ast.TableRef:
		f.hasUsing = f.hasUsing || len(n.Using) > 0
		f.hasNaturalJoin = f.hasNaturalJoin || n.Join != nil && n.Join.Type&ast.JoinNatural != 0
		if !isTable(n.Name) {
			return []ast.Node{n.Name, n.Alias, n.IndexedBy}
		}
		if strings.HasPrefix(folded(n.Name.Name), "pragma_") {
			f.addTextsAsTables(n.Args)
		}
		return []ast.Node{n.Alias, n.IndexedBy}
	case *ast.InExpr:
		if !isTable(n.Table) {
			return []ast.Node{n.Table}
		}
		f.inTables = append(f.inTables, folded(n.Table.Name))
	case *ast.Star:
		f.hasStar = true
		return n.Children()
	case *ast.FuncCall:
		f.calls = append(f.calls, Call{Name: folded(n.Name), Arguments: len(n.Args)})
		return []ast.Node{n.Name}
	case *ast.WindowDef:
		f.excludesFromFrame = f.excludesFromFrame || n.Exclude != ast.ExcludeNone
		return []ast.Node{n.Name, n.Base}
	case *ast.ResultColumn:
		return []ast.Node{n.Alias}
	case *ast.CTE:
		return []ast.Node{n.Name}
	case *ast.LikeExpr:
		return []ast.Node{n.Op}
	case *ast.CollateExpr:
		return []ast.Node{n.Name}
	case *ast.ForeignKeyClause:
		f.addTable("", folded(n.Table))
		return []ast.Node{n.Table}
	case *ast.CreateIndexStmt:
		f.addTable("", folded(n.Table))
		for _, term := range n.Columns {
			f.addTextsAsColumns(term)
		}
		return []ast.Node{n.Table}
	case *ast.AlterTableStmt:
		if n.Action == ast.AlterRenameTable {
			f.addTable("", folded(n.NewName))
		}
	case *ast.CreateVirtualTableStmt:
		f.addModuleArguments(strings.Join(n.Args, ","))
	}
	return nil
}

func (f *facts) addTable(schema, name string) { f.tables[name] = append(f.tables[name], schema) }

func (f *facts) addTextsAsTables(arguments []ast.Expr) {
	for _, argument := range arguments {
		if literal, isLiteral := argument.(*ast.Literal); isLiteral {
			f.addTable("", input.FoldCase(literal.Value))
		}
	}
}

// addTextsAsColumns is for an index, in which SQLite accepts a column in single quotes.
func (f *facts) addTextsAsColumns(term *ast.OrderingTerm) {
	ast.Walk(term, func(node ast.Node) bool {
		if literal, isLiteral := node.(*ast.Literal); isLiteral {
			f.columns[input.FoldCase(literal.Value)] = true
		}
		return true
	})
}

// addModuleArguments takes any word for a table and a column, since only the module knows what its arguments mean.
func (f *facts) addModuleArguments(arguments string) {
	for _, t := range lexer.Lex(arguments) {
		if token.IsName(t.Kind) {
			name := input.FoldCase(strings.Trim(t.Text(arguments), "'\"`[]"))
			f.addTable("", name)
			f.columns[name] = true
		}
	}
}

// NamesTable reports whether the statement may name a table. A CTE of the same name is not that table.
func (s *Statement) NamesTable(name string) bool { return s.Tree == nil || len(s.tables[name]) > 0 }

// Tables lists what the tree names, in order of name.
func (s *Statement) Tables() []TableName {
	var tables []TableName
	for _, name := range slices.Sorted(maps.Keys(s.tables)) {
		for _, schema := range s.tables[name] {
			tables = append(tables, TableName{Schema: schema, Name: name})
		}
	}
	return tables
}

// NamesColumn reports whether the statement may name a column, of whichever table.
func (s *Statement) NamesColumn(name string) bool { return s.Tree == nil || s.columns[name] }

// MayReadEveryColumn reports whether a table's columns may be read without being named, by * or by IN table.
func (s *Statement) MayReadEveryColumn(table string) bool {
	return s.Tree == nil || s.hasStar && s.NamesTable(table) || slices.Contains(s.inTables, table)
}

// HasUsing reports whether some join has USING.
func (s *Statement) HasUsing() bool { return s.hasUsing }

// HasNaturalJoin reports whether some join is NATURAL.
func (s *Statement) HasNaturalJoin() bool { return s.hasNaturalJoin }

// ExcludesFromFrame reports whether a window has EXCLUDE.
func (s *Statement) ExcludesFromFrame() bool { return s.excludesFromFrame }

// Calls lists the calls in the tree.
func (s *Statement) Calls() []Call { return s.calls }

// CountCalls returns how often the tree calls a function.
func (s *Statement) CountCalls(function string) int {
	count := 0
	for _, call := range s.calls {
		if call.Name == function {
			count++
		}
	}
	return count
}

// IgnoresOtherColumns reports whether the statement surely means the same if a table gains columns beside those
// that it has. It must refer to no name that a new column could take over, such as an alias.
func (s *Statement) IgnoresOtherColumns(table string, columns []string) bool {
	if s.Kind() != Reading || s.MayReadEveryColumn(table) || s.hasNaturalJoin {
		return false
	}
	for name := range s.columns {
		if !slices.Contains(columns, name) {
			return false
		}
	}
	return true
}
