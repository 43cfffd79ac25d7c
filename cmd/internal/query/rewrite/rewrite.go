// Package rewrite finds the aggregate SELECTs of a statement that the batch executor can run, and
// rewrites the statement to read their groups.
//
// Such a SELECT keeps its shape, but reads a table with one row of each group, which has passed the filter,
// and takes each aggregate's result from that row. For example,
//
//	SELECT lower(host), count(*) FROM t WHERE status = 404 GROUP BY 1 ORDER BY 2
//
// becomes, in outline,
//
//	SELECT lower(host), result(0, id) AS "count(*)" FROM (SELECT c3 AS host, rowid AS id FROM groups) AS t
//	WHERE 1 GROUP BY 1 ORDER BY 2
//
// So SQLite still resolves the names, evaluates all that is outside the aggregates, and puts the groups in its
// own order. A SELECT of which any part is not understood here is left as it is.
package rewrite

import (
	"strings"
	"time"

	"github.com/sqlc-dev/meyer/ast"

	"github.com/freqsql/freqsql/cmd/internal/files"
	"github.com/freqsql/freqsql/cmd/internal/query/executor"
	"github.com/freqsql/freqsql/cmd/internal/query/filetable"
)

// A Table is a table of files that a statement reads where it lies.
type Table struct {
	Files *files.Table
	// IsUsed says, by column, which the SQL uses. Only those can be read.
	IsUsed []bool
}

// A Function is what SQLite says of a function's name, for any number of arguments.
type Function struct{ IsAggregate, IsDeterministic bool }

// A Catalog has the names that a statement may use. They are all folded.
type Catalog struct {
	Tables    map[string]Table
	Views     map[string]string // the SQL that made each of those in the temp schema
	Functions map[string]Function
}

// A Select is one SELECT that the executor is to run.
type Select struct {
	// Offset is where it starts in the statement, which tells it from the others.
	Offset int
	Job    executor.Job

	core   *ast.SelectQuery
	source *relation
	shown  []relationColumn // those that the rest of the statement may name
	calls  []call
	stars  []*ast.ResultColumn
}

// A call is a place where a SELECT calls one of its job's aggregates.
type call struct {
	ast.Span
	aggregate int
	collation string // one that its arguments name, which its result takes on
}

// Find lists the SELECTs of a statement that the executor can run. SQLite must have accepted the statement.
// now is the time that 'now' is to stand for in their formulas.
func Find(sql string, tree ast.Stmt, catalog Catalog, now time.Time) []*Select {
	f := &finder{catalog: catalog, now: now, nestsJSON: nestsJSON(tree)}
	f.visit(tree, &scope{sql: sql})
	return f.found
}

// A GroupsTable is where a SELECT's groups are.
type GroupsTable struct {
	*Select
	Name  string // as SQL
	Table *filetable.Table
}

// groupID names the column by which an aggregate's result is found.
const groupID = `"freqsql group"`

// Apply returns the statement with some of its SELECTs reading their groups.
func Apply(sql string, tree ast.Stmt, tables []GroupsTable) string {
	var all edits
	for _, t := range tables {
		for _, c := range t.calls {
			var collated []string
			if c.collation != "" {
				collated = []string{"NULL COLLATE " + c.collation}
			}
			all.replace(c, t.Table.Result(c.aggregate, groupID, collated...))
		}
		if t.core.Where != nil {
			all.replace(t.core.Where, "1")
		}
		all.replace(t.core.From[0], t.from())
		for _, star := range t.stars {
			all.replace(star, t.source.everyColumn())
		}
	}
	all.keepColumnNames(sql, tree)
	return all.apply(sql, 0, len(sql))
}

func (t GroupsTable) from() string {
	columns := []string{"rowid AS " + groupID}
	for _, column := range t.shown {
		columns = append(columns, column.formula+" AS "+filetable.QuoteIdentifier(column.name))
	}
	from := "(SELECT " + strings.Join(columns, ", ") + " FROM " + t.Name + ")"
	if t.source.alias == "" {
		return from
	}
	return from + " AS " + filetable.QuoteIdentifier(t.source.alias)
}
