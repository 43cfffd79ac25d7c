package enginefix

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"

	"github.com/freqsql/freqsql/gms/internal/planwalk"
)

// restoreNullable corrects the planner, which takes every column of a table
// function for NOT NULL. CREATE TABLE … AS SELECT would declare them so.
func restoreNullable(ctx *sql.Context, root sql.Node) (sql.Node, transform.TreeIdentity, error) {
	var nullable sql.ColSet
	rewriteNode := func(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
		if nullable.Empty() && !planwalk.IsTableCall(n) {
			return n, transform.SameTree, nil
		}
		switch n := n.(type) {
		case *plan.CreateTable:
			inheritNullable(ctx, n)
		case *plan.TableAlias, *plan.SubqueryAlias, *plan.SetOp:
			nullable.UnionWith(nullableColumns(ctx, n))
			return n, transform.SameTree, nil
		case *plan.Project, *plan.GroupBy, *plan.Window:
			return planwalk.Replace(ctx, n, func(e sql.Expression) sql.Expression {
				if f, ok := e.(*expression.GetField); ok && !f.IsNullable(ctx) && nullable.Contains(f.Id()) {
					field := expression.NewGetFieldWithTable(
						f.Index(), int(f.TableId()), f.Type(ctx), f.Database(), f.Table(), f.Name(), true)
					return field.WithId(f.Id())
				}
				if named, ok := e.(sql.IdExpression); ok && named.Id() != 0 && e.IsNullable(ctx) {
					nullable.Add(named.Id())
				}
				return nil
			})
		}
		return n, transform.SameTree, nil
	}
	return transform.NodeWithOpaque(ctx, root, rewriteNode)
}

// inheritNullable corrects the columns that the planner copied from a SELECT.
// Columns that the statement declares stay; only such a table has a map of options.
func inheritNullable(ctx *sql.Context, create *plan.CreateTable) {
	if create.Select() == nil || create.TableOpts != nil {
		return
	}
	columns, selected := create.PkSchema().Schema, create.Select().Schema(ctx)
	for i := range min(len(columns), len(selected)) {
		columns[i].Nullable = columns[i].Nullable || selected[i].Nullable
	}
}

func nullableColumns(ctx *sql.Context, n sql.Node) sql.ColSet {
	var found sql.ColSet
	if table, ok := n.(plan.TableIdNode); ok {
		schema, position := n.Schema(ctx), 0
		table.Columns().ForEach(func(id sql.ColumnId) {
			if position < len(schema) && schema[position].Nullable {
				found.Add(id)
			}
			position++
		})
	}
	return found
}
