// Package formula evaluates SQL expressions over a batch of rows at a time, with the answers that SQLite gives.
//
// A formula is a deterministic expression whose only names are columns, spelled as [ColumnName] gives them.
// It is compiled into a tree of nodes, from the top down:
//   - A part that names no column is evaluated once, by SQLite.
//   - A part that has a batch form is computed in Go, from the values of its operands. A form takes only
//     the values for which it is sure to agree with SQLite, such as ASCII text, and declines the other rows.
//   - SQLite evaluates any other part as a whole, and the declined rows. It reads the batch as a virtual table
//     with the columns' types, so affinity, collation and JSON mean what they do in the user's statement.
//
// What is costly is remembered for each distinct input, for as long as inputs repeat. A part whose columns
// all come from dictionaries is evaluated for only one row of a batch with each entry (codes.go).
package formula

import (
	"fmt"
	"strconv"

	"github.com/sqlc-dev/meyer/ast"
	"github.com/sqlc-dev/meyer/parser"

	"github.com/freqsql/freqsql/cmd/internal/query/filetable"
	"github.com/freqsql/freqsql/core"
)

// ColumnName returns the name by which a formula refers to a column.
func ColumnName(column int) string { return "c" + strconv.Itoa(column) }

// A node gives a value for each of some rows of a batch, which are in ascending order.
// The result must not be changed, and is good until the batch's scratch is reset.
type node interface {
	evaluate(b *Batch, rows []int32) *core.Column
}

// A Formula is compiled for one [Evaluator].
type Formula struct {
	root      node
	evaluator *Evaluator
}

// Values returns the formula's value for each of some rows, which must be in ascending order.
// The result must not be changed. It may share memory with the batch and its scratch.
func (f Formula) Values(b *Batch, rows []int32) (*core.Column, error) {
	values := f.root.evaluate(b, rows)
	return values, f.evaluator.err
}

// A Condition is a formula that is used as WHERE would use it.
type Condition struct{ truth Formula }

// Passing returns the places, among the given rows, of those for which the condition is true.
func (c Condition) Passing(b *Batch, rows []int32) ([]int32, error) {
	if root, mayHaveCodes := c.truth.root.(*byCode); mayHaveCodes {
		if places, ok := root.passing(b, rows); ok {
			return places, c.truth.evaluator.err
		}
	}
	truth, err := c.truth.Values(b, rows)
	if err != nil {
		return nil, err
	}
	return b.Scratch.placesOf(truth, 1), nil
}

// An Evaluator compiles and evaluates formulas on one goroutine. After an error it is of no more use.
type Evaluator struct {
	types  []string
	engine *engine // nil until SQLite is needed
	err    error

	sampler Sampler
}

// NewEvaluator takes each column's declared type, which is empty for one that may hold any kind of value.
func NewEvaluator(types []string) *Evaluator { return &Evaluator{types: types} }

// Close ends its connection to SQLite.
func (e *Evaluator) Close() {
	if e.engine != nil {
		e.engine.close()
	}
}

// Compile compiles a formula.
func (e *Evaluator) Compile(sql string) (Formula, error) { return e.compile(sql, (*compiler).value) }

// CompileCondition compiles a condition.
func (e *Evaluator) CompileCondition(sql string) (Condition, error) {
	truth, err := e.compile(sql, (*compiler).truth)
	return Condition{truth}, err
}

func (e *Evaluator) compile(sql string, as func(*compiler, ast.Expr) node) (Formula, error) {
	tree, err := parser.ParseExpr(sql)
	if err != nil {
		return Formula{}, err
	}
	root := as(&compiler{evaluator: e, sql: sql}, tree)
	return Formula{root, e}, e.err
}

// Constant returns the value of a formula that names no column.
func (e *Evaluator) Constant(sql string) (core.Item, error) {
	f, err := e.Compile(sql)
	if err != nil {
		return core.Item{}, err
	}
	known, isConstant := f.root.(*constant)
	if !isConstant {
		return core.Item{}, fmt.Errorf("%s is not a constant", sql)
	}
	return known.value.At(0), nil
}

// ColumnsOf lists the columns that a formula names, in ascending order.
func ColumnsOf(sql string) ([]int, error) {
	tree, err := parser.ParseExpr(sql)
	if err != nil {
		return nil, err
	}
	return columnsIn(tree), nil
}

// AsNumber returns a formula that gives the number which sum and avg take a formula's value for.
func AsNumber(sql string) string { return filetable.NumberFunction + "(" + sql + ")" }
