package gms

import (
	"cmp"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/freqsql/freqsql/gms/internal/planwalk"
)

// compareItemsByType reads the item of summary_rows as a value of the type that it is compared with.
// The column is text whatever was counted, so the engine would compare it with a BIGINT as a DOUBLE,
// with a BLOB by its JSON form, and with other text by bytes.
func compareItemsByType(ctx *sql.Context, root sql.Node) (sql.Node, transform.TreeIdentity, error) {
	items := findItemColumns(ctx, root)
	if items.ids.Empty() {
		return root, transform.SameTree, nil
	}
	rewriteExpression := func(ctx *sql.Context, e sql.Expression) (sql.Expression, transform.TreeIdentity, error) {
		switch e := e.(type) {
		case *plan.InSubquery:
			return items.convertIn(ctx, e)
		case *expression.InTuple:
			if list, ok := e.Right().(expression.Tuple); ok {
				return items.convertAmong(ctx, e, list)
			}
		case *expression.Between:
			return items.convertAmong(ctx, e, []sql.Expression{e.Lower, e.Upper})
		case *expression.NullSafeEquals: // it ignores collations
			if t := cmp.Or(items.target(ctx, e.Left(), e.Right()), items.target(ctx, e.Right(), e.Left())); t != nil {
				left, right := newItemKey(e.Left(), t), newItemKey(e.Right(), t)
				return expression.NewNullSafeEquals(left, right), transform.NewTree, nil
			}
		case *expression.Equals, *expression.LessThan, *expression.LessThanOrEqual,
			*expression.GreaterThan, *expression.GreaterThanOrEqual:
			operands := e.Children()
			for i, operand := range operands {
				if t := items.target(ctx, operand, operands[1-i]); t != nil {
					return planwalk.WithChild(ctx, e, i, newTypedItem(operand, t))
				}
			}
		}
		return e, transform.SameTree, nil
	}
	return planwalk.RewriteExpressions(ctx, root, rewriteExpression)
}

// target returns the type to give an operand, or nil if it is no item or compares rightly as it is.
func (c *itemColumns) target(ctx *sql.Context, operand, other sql.Expression) sql.Type {
	if !c.isItem(ctx, operand) {
		return nil
	}
	return typeToMatch(ctx, other)
}

func typeToMatch(ctx *sql.Context, other sql.Expression) sql.Type {
	readsColumn := false
	planwalk.VisitParts(other, func(e sql.Expression) {
		switch e.(type) {
		case *expression.GetField, *plan.Subquery:
			readsColumn = true
		}
	})
	t := other.Type(ctx)
	if collationOf(t) != nil && !readsColumn { // a literal has the connection's collation, and yields to a column
		return nil
	}
	return itemTypeFor(t)
}

// convertAmong converts the first operand of e, if all the others call for one type.
func (c *itemColumns) convertAmong(
	ctx *sql.Context, e sql.Expression, others []sql.Expression,
) (sql.Expression, transform.TreeIdentity, error) {
	operand := e.Children()[0]
	var common sql.Type
	for _, other := range others {
		t := c.target(ctx, operand, other)
		if t == nil || common != nil && !common.Equals(t) {
			return e, transform.SameTree, nil
		}
		common = t
	}
	return planwalk.WithChild(ctx, e, 0, newTypedItem(operand, common))
}

// convertIn converts both sides of each pair of columns that has an item, since the engine
// compares their hashes, which differ for 1.5 and 1.50, and in a row for Fig and fig.
func (c *itemColumns) convertIn(ctx *sql.Context, in *plan.InSubquery) (sql.Expression, transform.TreeIdentity, error) {
	subquery, ok := in.RightChild.(*plan.Subquery)
	if !ok {
		return in, transform.SameTree, nil
	}
	left := expression.Tuple{in.LeftChild}
	if tuple, ok := in.LeftChild.(expression.Tuple); ok {
		left = slices.Clone(tuple)
	}
	query, same := subquery.Query, transform.SameTree
	schema := query.Schema(ctx)
	for i := range min(len(left), len(schema)) {
		var t sql.Type
		if c.isOutput(ctx, query, i) {
			t = typeToMatch(ctx, left[i])
		} else if c.isItem(ctx, left[i]) {
			t = itemTypeFor(schema[i].Type)
		}
		if t == nil {
			continue
		}
		var err error
		query, err = convertOutput(ctx, query, i, t)
		if err != nil {
			return nil, transform.SameTree, err
		}
		left[i] = newItemKey(left[i], t)
		same = transform.NewTree
	}
	switch {
	case bool(same):
		return in, same, nil
	case len(left) == 1:
		return plan.NewInSubquery(ctx, left[0], subquery.WithQuery(query)), same, nil
	}
	return plan.NewInSubquery(ctx, left, subquery.WithQuery(query)), same, nil
}

// convertOutput gives one column of a query another type.
func convertOutput(ctx *sql.Context, query sql.Node, position int, t sql.Type) (sql.Node, error) {
	if table, ok := query.(plan.TableIdNode); ok { // above it, since a UNION or a CTE may read its own column
		query = plan.NewProject(ctx, fieldsOf(ctx, table), table)
	}
	if project, ok := query.(*plan.Project); ok {
		projections := slices.Clone(project.Projections)
		value := projections[position]
		if alias, ok := value.(*expression.Alias); ok {
			value = alias.Child
		}
		name := project.Schema(ctx)[position].Name
		// The planner makes no join of a subquery with such an alias; a join would read the column unconverted.
		projections[position] = expression.NewAlias(ctx, name, newItemKey(value, t)).AsUnreferencable()
		return project.WithExpressions(ctx, projections...)
	}
	children := slices.Clone(query.Children())
	for i, child := range children {
		var err error
		children[i], err = convertOutput(ctx, child, position, t)
		if err != nil {
			return nil, err
		}
	}
	return query.WithChildren(ctx, children...)
}

func fieldsOf(ctx *sql.Context, table plan.TableIdNode) []sql.Expression {
	var fields []sql.Expression
	schema := table.Schema(ctx)
	table.Columns().ForEach(func(id sql.ColumnId) {
		column := schema[len(fields)]
		fields = append(fields, expression.NewGetFieldWithTable(
			int(id), int(table.Id()), column.Type, column.DatabaseSource, column.Source, column.Name, column.Nullable))
	})
	return fields
}

// itemTypeFor returns the type in which an item equals just the value of type t that it stands for.
// It is nil where text in the default collation does that.
func itemTypeFor(t sql.Type) sql.Type {
	switch {
	case types.IsInteger(t), types.IsDecimal(t), types.IsBit(t), types.IsYear(t):
		return countType
	case types.IsFloat(t), types.IsTimespan(t):
		return t
	case types.IsTime(t):
		return types.DatetimeMaxRange
	case types.IsEnum(t), types.IsSet(t):
		return types.LongText
	case types.IsJSON(t), types.IsGeometry(t):
		return nil
	case types.IsBinaryType(t):
		return types.LongBlob
	case collationOf(t) != nil:
		return types.CreateLongText(t.(sql.StringType).Collation())
	}
	return nil
}
