package statement

import (
	"slices"

	"github.com/sqlc-dev/meyer/ast"

	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

func (r *Resolution) resolveSelect(n *ast.SelectStmt, outer *scope) *relation {
	outer = outer.with(n.With)
	var result *relation
	for _, core := range n.Cores {
		selected := &relation{isOpen: true}
		if query, isQuery := core.(*ast.SelectQuery); isQuery {
			selected = r.resolveQuery(query, outer, result)
		} else {
			r.resolveExpressions(outer, core)
		}
		if result == nil {
			first := *selected
			result = &first
		} else {
			result.joinCompound(selected)
		}
	}
	return result
}

// resolveQuery takes one SELECT of a compound, and the result of those before it, or nil.
func (r *Resolution) resolveQuery(n *ast.SelectQuery, outer *scope, earlier *relation) *relation {
	in := &scope{outer: outer}
	conditions := r.addSources(n.From, in)
	list := &selectList{query: n, sources: in.sources}
	r.selects = append(r.selects, list)

	result := &relation{}
	var aliases []*column
	for _, item := range n.Columns {
		if star, isStar := item.Expr.(*ast.Star); isStar {
			r.expandStar(star, list, result)
			continue
		}
		r.resolveExpressions(in, item.Expr)
		c := &column{name: r.resultName(item), origin: r.origins[item.Expr]}
		result.columns = append(result.columns, c)
		if item.Alias != nil {
			aliases = append(aliases, c)
		}
	}
	result.hidden = slices.DeleteFunc(result.hidden, func(c *column) bool {
		return find(result.columns, input.FoldCase(c.name)) != nil
	})

	in.aliases = aliases
	resolveEach(r, in, conditions)
	resolveEach(r, in, n.GroupBy)
	resolveEach(r, in, n.Windows)
	r.resolveExpressions(in, n.Where, n.Having, n.Limit)
	if earlier != nil {
		// The ORDER BY of a compound is written on its last SELECT, and may use the names of the first.
		in.aliases = slices.Concat(aliases, earlier.columns)
	}
	resolveEach(r, in, n.OrderBy)
	return result
}

// resultName returns what an outer query calls a column.
func (r *Resolution) resultName(item *ast.ResultColumn) string {
	if item.Alias != nil {
		return item.Alias.Name
	}
	for expr := item.Expr; ; {
		switch n := expr.(type) {
		case *ast.ParenExpr:
			expr = n.X
		case *ast.CollateExpr:
			expr = n.X
		case *ast.Ident:
			return n.Name
		case *ast.QualifiedRef:
			return n.Parts[len(n.Parts)-1].Name
		default:
			return r.statement.Source(item.Expr)
		}
	}
}

// expandStar adds the columns of a * to a result. Hidden columns stay hidden, and an outer query can name them.
func (r *Resolution) expandStar(star *ast.Star, list *selectList, result *relation) {
	sources := list.sourcesOf(star)
	if len(sources) == 0 && star.Table != nil {
		r.UnknownTables = append(r.UnknownTables, TableName{Name: folded(star.Table)})
	}
	for _, from := range sources {
		for _, c := range from.relation.columns {
			result.columns = append(result.columns, &column{name: c.name, origin: c.origin})
		}
		for _, c := range from.relation.hidden {
			passed := &column{name: c.name, origin: c.origin, sources: []*column{c}}
			result.hidden = append(result.hidden, passed)
			list.passed = append(list.passed, passedColumn{column: passed, from: from})
		}
		result.isOpen = result.isOpen || from.relation.isOpen
		result.isInexact = result.isInexact || from.relation.isInexact
	}
}

func (r *Resolution) resolveFrom(from []*ast.TableRef, in *scope) {
	resolveEach(r, in, r.addSources(from, in))
}

// addSources puts the items of FROM in a scope. It returns their expressions, which can refer to later items.
func (r *Resolution) addSources(from []*ast.TableRef, in *scope) (expressions []ast.Expr) {
	for _, item := range from {
		left := len(in.sources)
		switch {
		case item.Select != nil:
			nested := &source{name: folded(item.Alias), subquery: item.Select}
			nested.relation = r.resolveSelect(item.Select, in.outer)
			in.sources = append(in.sources, nested)
		case item.Name != nil:
			in.sources = append(in.sources, r.namedSource(item, in))
		default:
			expressions = append(expressions, r.addSources(item.List, in)...)
			if item.Alias != nil {
				in.sources = append(in.sources[:left], mergedSource(folded(item.Alias), in.sources[left:]))
			}
		}
		for _, name := range item.Using {
			r.resolveColumn(&scope{sources: in.sources[:left]}, "", folded(name))
			r.resolveColumn(&scope{sources: in.sources[left:]}, "", folded(name))
		}
		expressions = append(expressions, item.On)
		expressions = append(expressions, item.Args...)
	}
	return expressions
}

func (r *Resolution) namedSource(item *ast.TableRef, in *scope) *source {
	named := &source{name: folded(item.Name.Name), relation: r.tableOrCTE(item.Name, in)}
	if item.Alias != nil {
		named.name = folded(item.Alias)
	}
	if item.HasArgs {
		// The arguments of a table-valued function are among its columns, but * leaves them out.
		named.relation.isInexact = true
	}
	return named
}

// mergedSource stands for a join in parentheses that has an alias.
func mergedSource(name string, parts []*source) *source {
	if len(parts) == 1 {
		return &source{name: name, relation: parts[0].relation}
	}
	merged := &relation{}
	for _, part := range parts {
		merged.columns = append(merged.columns, part.relation.columns...)
		merged.hidden = append(merged.hidden, part.relation.hidden...)
		merged.storesHidden = merged.storesHidden || part.relation.storesHidden
		merged.isOpen = merged.isOpen || part.relation.isOpen
		merged.isInexact = merged.isInexact || part.relation.isInexact
	}
	return &source{name: name, relation: merged}
}

func (r *Resolution) tableOrCTE(name *ast.QualifiedName, in *scope) *relation {
	c := in.findCTE(folded(name.Name))
	if c == nil || name.Schema != nil {
		return r.table(tableName(name))
	}
	if c.relation == nil {
		var names []string
		for _, own := range c.definition.Columns {
			names = append(names, own.Name)
		}
		// A recursive CTE finds this while it is being resolved.
		c.relation = (&relation{isOpen: true}).renamed(names)
		c.relation = r.resolveSelect(c.definition.Select, c.scope).renamed(names)
	}
	return c.relation
}
