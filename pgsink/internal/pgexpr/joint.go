package pgexpr

import (
	"context"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

// A Joint evaluates several programs over one table in a single query, and each distinct filter and value once.
// It has no way round a row that fails, so after any error the caller evaluates the programs one by one.
type Joint struct {
	// Program has the columns of all. Its Values are what the server computes: each filter, and then each value.
	Program
	filters []string
	layouts []layout // for each program
}

// A layout says where one program finds what it needs.
type layout struct {
	filter  int // among the computed values, or noFilter
	values  []place
	columns []int // the program's, among the joint's
	guard   *Guard
}

const noFilter = -1

// A place is one of the joint's columns, or else one of its computed values.
type place struct {
	isColumn bool
	index    int
}

// Join takes programs that have the same Alias and SearchPath.
func Join(programs []*Program) *Joint {
	j := &Joint{Program: Program{Alias: programs[0].Alias, SearchPath: programs[0].SearchPath}}
	for _, p := range programs {
		l := layout{filter: noFilter, guard: p.Guard}
		if p.Filter != "" {
			l.filter = include(&j.filters, p.Filter)
		}
		for _, c := range p.Columns {
			l.columns = append(l.columns, j.includeColumn(c))
		}
		j.layouts = append(j.layouts, l)
	}
	for i := range j.filters {
		j.Values = append(j.Values, j.filterColumn(i))
	}
	j.addValues(programs)
	everyProgram := make([]int, len(programs))
	for i := range everyProgram {
		everyProgram[i] = i
	}
	j.Filter = j.passesAny(everyProgram)
	return j
}

// include returns the index of a value in a list, to which it is appended if need be.
func include[T comparable](list *[]T, value T) int {
	if !slices.Contains(*list, value) {
		*list = append(*list, value)
	}
	return slices.Index(*list, value)
}

func (j *Joint) includeColumn(c Column) int {
	hasName := func(other Column) bool { return other.Name == c.Name }
	if !slices.ContainsFunc(j.Columns, hasName) {
		j.Columns = append(j.Columns, c)
	}
	return slices.IndexFunc(j.Columns, hasName)
}

// addValues has a value computed only for the rows that some program wants it of, since it may fail on the others.
func (j *Joint) addValues(programs []*Program) {
	var distinct []string
	users := map[string][]int{}
	for i, p := range programs {
		for _, value := range p.Values {
			at := place{isColumn: true}
			at.index = slices.IndexFunc(j.Columns, func(c Column) bool { return quoteName(c.Name) == value })
			if at.index < 0 {
				at = place{index: len(j.filters) + include(&distinct, value)}
				users[value] = append(users[value], i)
			}
			j.layouts[i].values = append(j.layouts[i].values, at)
		}
	}
	for _, value := range distinct {
		if condition := j.passesAny(users[value]); condition != "" {
			value = "CASE WHEN " + condition + " THEN (" + value + ") END"
		}
		j.Values = append(j.Values, value)
	}
}

// passesAny returns the condition that a row counts for one of some programs. It is empty if every row does.
func (j *Joint) passesAny(programs []int) string {
	var conditions []string
	for _, i := range programs {
		if j.layouts[i].filter == noFilter {
			return ""
		}
		include(&conditions, j.filterColumn(j.layouts[i].filter))
	}
	return strings.Join(conditions, " OR ")
}

func (j *Joint) filterColumn(i int) string { return j.unusedName("freqsql_filter_" + strconv.Itoa(i)) }

// Select returns a query for some expressions and then the computed values, of the rows that pass any filter.
// The rows are those of a query that gives the joint's columns.
func (j *Joint) Select(first []string, rows string) string {
	alias := quoteName(j.Alias)
	if len(j.filters) > 0 { // with the OFFSET, the server does not copy a filter to each place that uses its result
		var filters strings.Builder
		for i, filter := range j.filters {
			filters.WriteString(", (" + filter + ") AS " + j.filterColumn(i))
		}
		rows = "SELECT *" + filters.String() + " FROM (" + rows + ") " + alias + " OFFSET 0"
	}
	selected := slices.Clone(first)
	for _, value := range j.Values {
		selected = append(selected, "("+value+")") // with no cast to text, which writes some types unlike the stream
	}
	query := "SELECT " + strings.Join(selected, ", ") + " FROM (" + rows + ") " + alias
	if j.Filter != "" {
		query += " WHERE " + j.Filter
	}
	return query
}

// CheckGuards is [Guard.Check] for every program.
func (j *Joint) CheckGuards(ctx context.Context, conn *pgx.Conn) error {
	for _, l := range j.layouts {
		if err := l.guard.Check(ctx, conn); err != nil {
			return err
		}
	}
	return nil
}

// Compute returns the computed values of each row, which are nil if it passes no filter.
// It is otherwise like [Program.Evaluate], but that a row which fails gives [ErrCannotRun].
func (j *Joint) Compute(
	ctx context.Context, conn *pgconn.PgConn, rows *Batch, limit time.Duration,
) ([]Outcome, error) {
	return j.runOn(ctx, conn, rows, limit, func(ctx context.Context, e *evaluation) ([]Outcome, error) {
		return e.query(ctx, j.Select([]string{j.numberColumn()}, j.restore(e.everyRow())))
	})
}

// Passes reports whether a row counts for one of the programs, given its computed values.
func (j *Joint) Passes(program int, computed [][]byte) bool {
	filter := j.layouts[program].filter
	return filter == noFilter || computed != nil && computed[filter][0] == 't'
}

// AppendValues appends the values of one of the programs, for a row that passes its filter.
func (j *Joint) AppendValues(dst [][]byte, program int, row, computed [][]byte) [][]byte {
	for _, at := range j.layouts[program].values {
		if at.isColumn {
			dst = append(dst, row[at.index])
		} else {
			dst = append(dst, computed[at.index])
		}
	}
	return dst
}

// AppendColumns appends those of a row's columns that one of the programs reads.
func (j *Joint) AppendColumns(dst [][]byte, program int, row [][]byte) [][]byte {
	for _, index := range j.layouts[program].columns {
		dst = append(dst, row[index])
	}
	return dst
}

// IsCountedAsIs reports whether a column is itself a value of some program.
func (j *Joint) IsCountedAsIs(column int) bool {
	has := func(l layout) bool { return slices.Contains(l.values, place{isColumn: true, index: column}) }
	return slices.ContainsFunc(j.layouts, has)
}
