package rewrite

import (
	"slices"
	"strconv"
	"strings"

	"github.com/sqlc-dev/meyer/ast"

	"github.com/freqsql/freqsql/cmd/internal/files"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
	"github.com/freqsql/freqsql/cmd/internal/query/formula"
)

// A binder turns the expressions of one SELECT into formulas. Once one cannot be, it has failed.
type binder struct {
	*finder
	sql    string
	source *relation
	core   *ast.SelectQuery

	// aggregateOf is nil for formulas over rows. Otherwise formulas are over groups, and name only aggregates.
	aggregateOf map[*ast.FuncCall]int

	hasFailed bool
	readsNow  bool
}

func (f *finder) newBinder(sql string, source *relation, core *ast.SelectQuery) *binder {
	return &binder{finder: f, sql: sql, source: source, core: core}
}

// aliases says whether a name that is no column may be that of a result column, as it may outside the result.
type aliases bool

const withAliases, withoutAliases aliases = true, false

// formula returns an expression with its names replaced.
func (b *binder) formula(e ast.Expr, names aliases) string {
	e = formula.WithoutParentheses(e)
	var changes edits
	b.bind(e, names, &changes)
	return strings.TrimSpace(changes.apply(b.sql, e.Pos(), e.End()))
}

// operand is formula, for use inside another.
func (b *binder) operand(e ast.Expr, names aliases) string {
	text := b.formula(e, names)
	switch formula.WithoutParentheses(e).(type) {
	case *ast.Ident, *ast.QualifiedRef:
		return text
	}
	return "(" + text + ")"
}

func (b *binder) bind(n ast.Node, names aliases, changes *edits) {
	switch n := n.(type) {
	case *ast.Ident:
		changes.replace(n, b.resolve(n, names))
	case *ast.QualifiedRef:
		changes.replace(n, b.resolveQualified(n))
	case *ast.Literal:
		b.bindLiteral(n, changes)
	case *ast.FuncCall:
		b.bindCall(n, names, changes)
	case *ast.CollateExpr:
		b.bind(n.X, names, changes)
	case *ast.CastExpr:
		b.bind(n.X, names, changes)
	case *ast.SelectStmt, *ast.QualifiedName, *ast.BindParam, *ast.RaiseExpr, *ast.Star:
		b.hasFailed = true
	default:
		pattern, isPattern := n.(*ast.LikeExpr)
		for _, child := range n.Children() {
			if !isPattern || child != ast.Node(pattern.Op) {
				b.bind(child, names, changes)
			}
		}
	}
}

func (b *binder) resolve(name *ast.Ident, names aliases) string {
	if column, found := b.source.column(folded(name)); found {
		return b.columnFormula(column)
	}
	if aliased := b.aliased(name); aliased != nil && names == withAliases {
		return b.operand(aliased, withoutAliases)
	}
	// An outer query, or a rowid, might have any other name.
	isTruthValue := name.Quote == ast.QuoteNone && (folded(name) == "true" || folded(name) == "false")
	b.hasFailed = b.hasFailed || !isTruthValue || b.hasColumnNamed(folded(name))
	return name.Raw
}

func (b *binder) resolveQualified(ref *ast.QualifiedRef) string {
	column, found := b.source.column(folded(ref.Parts[len(ref.Parts)-1]))
	if !found || len(ref.Parts) != 2 || folded(ref.Parts[0]) != input.FoldCase(b.source.alias) {
		b.hasFailed = true
	}
	return b.columnFormula(column)
}

func (b *binder) columnFormula(column relationColumn) string {
	b.hasFailed = b.hasFailed || b.aggregateOf != nil
	return column.formula
}

// hasColumnNamed reports whether some table of files, which an outer query might read, has a column of a folded name.
func (f *finder) hasColumnNamed(name string) bool {
	for _, table := range f.catalog.Tables {
		hasName := func(c files.Column) bool { return input.FoldCase(c.Name) == name }
		if slices.ContainsFunc(table.Files.Columns, hasName) {
			return true
		}
	}
	return false
}

// aliased returns the result column that a name is the alias of, or nil.
func (b *binder) aliased(name *ast.Ident) ast.Expr {
	for _, column := range b.core.Columns {
		if column.Alias != nil && folded(column.Alias) == folded(name) {
			return column.Expr
		}
	}
	return nil
}

// nameOf returns the name of a subquery's result column.
func (b *binder) nameOf(column *ast.ResultColumn) string {
	if column.Alias != nil {
		return column.Alias.Name
	}
	switch e := formula.WithoutParentheses(column.Expr).(type) {
	case *ast.Ident:
		return b.nameAsDeclared(e)
	case *ast.QualifiedRef:
		return b.nameAsDeclared(e.Parts[len(e.Parts)-1])
	}
	return textName(b.sql, column)
}

// nameAsDeclared fails where a name is written in another case, since which one shows is SQLite's affair.
func (b *binder) nameAsDeclared(name *ast.Ident) string {
	column, _ := b.source.column(folded(name))
	b.hasFailed = b.hasFailed || column.name != name.Name
	return name.Name
}

func (b *binder) bindCall(c *ast.FuncCall, names aliases, changes *edits) {
	if aggregate, isAggregate := b.aggregateOf[c]; isAggregate {
		changes.replace(c, resultFormula(aggregate))
		return
	}
	if b.isAggregate(c) || c.Over != nil || !b.catalog.Functions[folded(c.Name)].IsDeterministic {
		b.hasFailed = true
		return
	}
	times, isAboutTime := timeArguments(c)
	if isAboutTime && len(times) == 0 {
		b.bindMissingTime(c, changes)
	}
	for _, arg := range c.Args {
		if word, isWord := stringOf(arg); isWord && slices.Contains(times, arg) {
			b.bindTime(arg, word, changes)
		} else {
			b.bind(arg, names, changes)
		}
	}
}

// A statement has one time for 'now', but each batch is a statement of its own. So formulas have that time in its
// place.

func (b *binder) nowLiteral() string {
	b.readsNow = true
	return b.now.UTC().Format("'2006-01-02 15:04:05.000Z'")
}

// timeArguments returns those that are times, for a function of dates and times. Without one, it is about now.
func timeArguments(c *ast.FuncCall) (times []ast.Expr, isAboutTime bool) {
	switch folded(c.Name) {
	case "date", "time", "datetime", "julianday", "unixepoch":
		return c.Args[:min(1, len(c.Args))], true
	case "strftime":
		return c.Args[min(1, len(c.Args)):min(2, len(c.Args))], len(c.Args) > 0
	case "timediff":
		return c.Args, true
	}
	return nil, false
}

func (b *binder) bindMissingTime(c *ast.FuncCall, changes *edits) {
	separator := strings.Repeat(", ", len(c.Args))
	changes.insert(c.End()-len(")"), separator+b.nowLiteral())
	b.hasFailed = b.hasFailed || c.Star
}

func (b *binder) bindTime(arg ast.Expr, word string, changes *edits) {
	switch input.FoldCase(word) {
	case "now":
		changes.replace(arg, b.nowLiteral())
	case "subsec", "subsecond":
		b.hasFailed = true
	}
}

func (b *binder) bindLiteral(l *ast.Literal, changes *edits) {
	functions := map[ast.LiteralKind]string{
		ast.LitCurrentDate: "date", ast.LitCurrentTime: "time", ast.LitCurrentTimestamp: "datetime",
	}
	if function := functions[l.Kind]; function != "" {
		changes.replace(l, function+"("+b.nowLiteral()+")")
	}
}

func stringOf(e ast.Expr) (text string, isString bool) {
	literal, isLiteral := formula.WithoutParentheses(e).(*ast.Literal)
	if !isLiteral {
		return "", false
	}
	return literal.Value, literal.Kind == ast.LitString
}

// integerOf reads a literal that is a small integer, not below 0.
func integerOf(e ast.Expr) (n int, isInteger bool) {
	literal, isLiteral := formula.WithoutParentheses(e).(*ast.Literal)
	if !isLiteral || literal.Kind != ast.LitInteger {
		return 0, false
	}
	small, err := strconv.ParseInt(literal.Raw, 10, 30)
	return int(small), err == nil
}

// collationIn returns the first collation that an expression names, as it is written, or "".
func collationIn(e ast.Node) (name string) {
	ast.Walk(e, func(n ast.Node) bool {
		if collated, isCollated := n.(*ast.CollateExpr); isCollated && name == "" {
			name = collated.Name.Raw
		}
		return name == ""
	})
	return name
}
