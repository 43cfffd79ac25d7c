// Package executor runs the aggregates of a SELECT over a table of files, a batch at a time and on every core.
//
// The work has three stages:
//  1. The workers that parse the files evaluate the filter, the keys and the arguments, and deal each batch's
//     rows out to lanes by the hash of their key (worker.go).
//  2. Each lane finds its groups in a hash table and counts them. It takes the batches in file order, so a group's
//     answer is the same with any number of cores. Without GROUP BY, the lanes share out the aggregates (lane.go).
//  3. SQLite reads the [Groups] as a table with one row of each, and does all that is left of the statement.
//
// Whatever the executor cannot do as SQLite would is left to SQLite: see [ErrLeftToSQLite].
package executor

import (
	"errors"
	"slices"

	"github.com/freqsql/freqsql/cmd/internal/files"
	"github.com/freqsql/freqsql/cmd/internal/query/formula"
)

// DefaultBudget is how many bytes the groups of one job may take.
const DefaultBudget = 200 << 20

// ErrLeftToSQLite marks a job that must be run row by row: its groups passed the budget, or some row gave an
// error. SQLite might never have evaluated that row, and otherwise gives the error in its own words.
var ErrLeftToSQLite = errors.New("left to SQLite")

var errOverBudget = errors.New("the groups take more memory than they may")

// A Job is the FROM, WHERE and GROUP BY of a SELECT, and its aggregates. Its strings are formulas.
type Job struct {
	Table      *files.Table
	Filter     string // empty for none
	Keys       []Key
	Aggregates []Aggregate

	// Kept lists the columns that the rest of the statement reads. Each group keeps those of one of its rows.
	Kept []int
	// Decider is nil for the first row. Otherwise it is the min or max whose row that is.
	Decider *Aggregate

	// Having and Ranking leave out groups that the statement would not show. They only spare SQLite work.
	// In their formulas a column stands for the aggregate in that place, which is none of the catalog's.
	Having  string
	Ranking *Ranking

	Budget int
}

// A Key is a term of GROUP BY.
type Key struct {
	Formula   string
	Collation formula.Collation
}

// An Aggregate is a call of count, sum, total, avg, min or max, or of an aggregate of the catalog.
type Aggregate struct {
	Name   string // in lower case
	Args   []string
	Filter string // empty for none
	// Distinct is nil, or the one argument with the collation under which it is to be distinct.
	Distinct *Key
}

// IsBuiltIn reports whether a name, in lower case, is of one of SQLite's own aggregates that a job may have.
func IsBuiltIn(name string) bool {
	return slices.Contains([]string{"count", "sum", "total", "avg", "min", "max"}, name)
}

// Equal reports whether two calls give the same.
func (a Aggregate) Equal(b Aggregate) bool {
	isSameDistinct := a.Distinct == b.Distinct || a.Distinct != nil && b.Distinct != nil && *a.Distinct == *b.Distinct
	return a.Name == b.Name && slices.Equal(a.Args, b.Args) && a.Filter == b.Filter && isSameDistinct
}

// A Ranking is the first term of ORDER BY, where there is a LIMIT.
type Ranking struct {
	Formula      string
	IsDescending bool
	// Rows is the limit and the offset together.
	Rows int
	// IsByRowCount says that the formula is count(*).
	IsByRowCount bool
	// BreaksTiesByKey says that groups which tie are in the order of the one key, rising or falling.
	BreaksTiesByKey bool
}

// Columns lists the table's columns that the job reads.
func (j *Job) Columns() ([]int, error) {
	formulas := []string{j.Filter}
	for _, key := range j.Keys {
		formulas = append(formulas, key.Formula)
	}
	for _, a := range j.Aggregates {
		formulas = append(append(formulas, a.Filter), a.Args...)
	}
	columns := slices.Clone(j.Kept)
	for _, sql := range formulas {
		if sql == "" {
			continue
		}
		named, err := formula.ColumnsOf(sql)
		if err != nil {
			return nil, err
		}
		columns = append(columns, named...)
	}
	slices.Sort(columns)
	return slices.Compact(columns), nil
}

// MayPassBudget reports whether the job's memory grows with the rows, so that it may have to read them again.
func (j *Job) MayPassBudget() bool {
	return len(j.Keys) > 0 || slices.ContainsFunc(j.Aggregates, func(a Aggregate) bool { return a.Distinct != nil })
}
