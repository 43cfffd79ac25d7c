package statement

import (
	"slices"
	"strconv"

	"github.com/sqlc-dev/meyer/ast"

	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

// OnlyPassOn reports whether a SELECT and its views call some functions that give JSON, and do nothing with the
// results but select them, or read them as JSON. It goes by names alone, and so may say no where the answer is yes.
func OnlyPassOn(statements []*Statement, givesJSON func(function string) bool) bool {
	p := passing{givesJSON: givesJSON, names: map[string]bool{}}
	for known := -1; known < len(p.names); { // each pass follows the results through one more alias
		known = len(p.names)
		for _, s := range statements {
			p.statement = s
			switch tree := s.Tree.(type) {
			case *ast.SelectStmt:
				p.query(tree)
			case *ast.CreateViewStmt:
				isRenamed := p.query(tree.Select) && len(tree.Columns) > 0
				p.mayTell = p.mayTell || isRenamed
			default:
				return false
			}
		}
	}
	return len(p.names) > 0 && !p.mayTell
}

type passing struct {
	statement *Statement
	givesJSON func(function string) bool
	names     map[string]bool // of the columns that hold results
	// mayTell says that something might tell two spellings of the same JSON apart.
	mayTell bool
}

// jsonReaders take JSON as their first argument.
var jsonReaders = []string{
	"summary_rows", "json", "json_array_length", "json_each", "json_extract", "json_tree", "json_type", "json_valid",
}

// query reports whether some of a SELECT's columns hold results.
func (p *passing) query(query *ast.SelectStmt) (hasResults bool) {
	if query.With != nil {
		for _, cte := range query.With.CTEs {
			if p.query(cte.Select) {
				for _, name := range cte.Columns {
					p.names[folded(name)] = true
				}
			}
		}
	}
	first, _ := query.Cores[0].(*ast.SelectQuery)
	for _, core := range query.Cores {
		if part, ok := core.(*ast.SelectQuery); ok {
			hasResults = p.part(part, first) || hasResults
		} else {
			p.use(core)
		}
	}
	comparesRows := slices.ContainsFunc(query.Ops, func(op ast.CompoundOp) bool { return !op.All })
	p.mayTell = p.mayTell || hasResults && comparesRows
	return hasResults
}

// part takes one SELECT of a compound, whose columns have the names of the first.
func (p *passing) part(part, first *ast.SelectQuery) (hasResults bool) {
	holdsResult := make([]bool, len(part.Columns))
	hasStar := false
	for i, column := range part.Columns {
		_, isStar := column.Expr.(*ast.Star)
		hasStar = hasStar || isStar
		holdsResult[i] = isStar && len(p.names) > 0 || !isStar && p.isResult(column.Expr)
		switch {
		case !holdsResult[i] || isStar && part == first:
		case first == nil || len(first.Columns) != len(part.Columns) || isStar:
			p.mayTell = true
		default:
			p.names[p.nameOf(first.Columns[i])] = true
		}
	}
	hasResults = slices.Contains(holdsResult, true)
	p.sources(part.From)
	terms := slices.Clone(part.GroupBy)
	for _, term := range part.OrderBy {
		terms = append(terms, term.Expr)
	}
	for _, term := range terms {
		place, err := strconv.Atoi(p.statement.Source(term))
		isOfResult := err == nil && hasResults &&
			(hasStar || place < 1 || place > len(holdsResult) || holdsResult[place-1])
		p.mayTell = p.mayTell || isOfResult
		p.use(term)
	}
	for _, window := range part.Windows {
		p.use(window)
	}
	p.use(part.Where)
	p.use(part.Having)
	p.mayTell = p.mayTell || hasResults && part.Distinct == ast.DistinctDistinct
	return hasResults
}

func (p *passing) nameOf(column *ast.ResultColumn) string {
	if column.Alias != nil {
		return folded(column.Alias)
	}
	if name := lastName(column.Expr); name != nil {
		return folded(name)
	}
	return input.FoldCase(p.statement.Source(column.Expr))
}

// lastName returns nil for an expression that is no column.
func lastName(e ast.Expr) *ast.Ident {
	switch e := e.(type) {
	case *ast.Ident:
		return e
	case *ast.QualifiedRef:
		return e.Parts[len(e.Parts)-1]
	}
	return nil
}

func (p *passing) sources(tables []*ast.TableRef) {
	for _, table := range tables {
		if table.Select != nil {
			p.query(table.Select)
		}
		if table.Name != nil {
			p.arguments(folded(table.Name.Name), table.Args)
		}
		p.sources(table.List)
		p.use(table.On)
		for _, name := range table.Using {
			p.use(name)
		}
		isNatural := table.Join != nil && table.Join.Type&ast.JoinNatural != 0
		p.mayTell = p.mayTell || isNatural
	}
}

// isResult reports whether an expression gives a result as it is.
func (p *passing) isResult(e ast.Expr) bool {
	switch e := e.(type) {
	case *ast.Ident, *ast.QualifiedRef:
		return p.names[folded(lastName(e))]
	case *ast.ParenExpr:
		return p.isResult(e.X)
	case *ast.SubqueryExpr:
		return p.query(e.Select)
	case *ast.FuncCall:
		for _, child := range e.Children() {
			isArgument := slices.ContainsFunc(e.Args, func(arg ast.Expr) bool { return child == ast.Node(arg) })
			if !isArgument && child != ast.Node(e.Name) {
				p.use(child)
			}
		}
		p.arguments(folded(e.Name), e.Args)
		return p.givesJSON(folded(e.Name))
	}
	p.use(e)
	return false
}

func (p *passing) arguments(function string, args []ast.Expr) {
	for i, arg := range args {
		isResult := p.isResult(arg)
		p.mayTell = p.mayTell || isResult && (i > 0 || !slices.Contains(jsonReaders, function))
	}
}

// use goes through a part whose value matters as it is.
func (p *passing) use(part ast.Node) {
	ast.Walk(part, func(n ast.Node) bool {
		isResult := false
		switch n := n.(type) {
		case *ast.Ident, *ast.QualifiedRef, *ast.FuncCall:
			isResult = p.isResult(n.(ast.Expr))
		case *ast.SelectStmt:
			isResult = p.query(n)
		case *ast.InExpr:
			p.mayTell = p.mayTell || n.Table != nil && len(p.names) > 0
			return true
		case *ast.BinaryExpr:
			if n.Op != ast.OpPtr && n.Op != ast.OpPtr2 {
				return true
			}
			p.arguments("json_extract", []ast.Expr{n.X, n.Y})
		default:
			return true
		}
		p.mayTell = p.mayTell || isResult
		return false
	})
}
