package top

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/freqsql/freqsql/cmd/internal/files"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
	"github.com/freqsql/freqsql/cmd/internal/files/weblog"
	"github.com/freqsql/freqsql/cmd/internal/query/formula"
	"github.com/freqsql/freqsql/cmd/internal/query/statement"
	"github.com/freqsql/freqsql/cmd/internal/query/timetext"
	"github.com/freqsql/freqsql/internal/times"
)

// A plan is a question in terms of one table's columns. Its strings are formulas, and empty where there is none.
type plan struct {
	*question
	table *files.Table
	types []string
	// keys has one formula, or with prefixes up to three.
	keys                                []string
	weight, member, filter, group, time string
	isUsed                              map[int]bool
	// expectedKeys are those that no row of a live table has had so far.
	expectedKeys []string
}

var errNoSuchColumn = errors.New("no such column")

// reveal gives a table the hidden columns that the question needs.
func (q *question) reveal(ctx context.Context, t *files.Table) error {
	names := q.columnNames()
	isUnknown := func(name string) bool { return columnNamed(t, name) < 0 }
	if q.Time == "" && (q.hasSpan() || q.Window != 0) ||
		t.MayHideOtherFields() && slices.ContainsFunc(names, isUnknown) {
		names = append(names, t.HiddenLogFields()...)
	}
	_, err := t.Reveal(ctx, names)
	return err
}

func columnNamed(t *files.Table, name string) int {
	return slices.IndexFunc(
		t.Columns,
		func(c files.Column) bool { return input.FoldCase(c.Name) == input.FoldCase(name) },
	)
}

// fit also tells the table which columns are in use.
func (q *question) fit(t *files.Table) (*plan, error) {
	p := &plan{question: q, table: t, isUsed: map[int]bool{}}
	if q.Key == "" && columnNamed(t, weblog.LineColumn) < 0 {
		return nil, fmt.Errorf("give a KEY to count; the columns are %s", p.columnList())
	}
	var err error
	p.keys, err = p.formulas("the KEY", cmp.Or(q.Key, weblog.LineColumn))
	if err != nil {
		return nil, err
	}
	if !q.Prefixes {
		p.keys = []string{asOne(p.keys)}
	}
	if len(p.keys) > 3 {
		return nil, errors.New("--prefixes takes a KEY of up to three columns")
	}
	for _, flag := range []struct {
		name, text   string
		formula      *string
		takesSeveral bool
	}{
		{"--weight", q.Weight, &p.weight, false}, {"--distinct", q.Distinct, &p.member, true},
		{"--where", q.Where, &p.filter, false}, {"--group-by", q.GroupBy, &p.group, true},
		{"--time", q.Time, &p.time, false},
	} {
		if flag.text == "" {
			continue
		}
		found, err := p.formulas(flag.name, flag.text)
		if err != nil {
			return nil, err
		}
		if len(found) > 1 && !flag.takesSeveral {
			return nil, fmt.Errorf("%s is %q; want one expression", flag.name, flag.text)
		}
		*flag.formula = asOne(found)
	}
	if q.Time == "" && (q.hasSpan() || q.Window != 0) {
		err = p.findTime()
	}
	p.types = t.Types()
	t.Use(p.isRead)
	return p, err
}

func (p *plan) isRead(column int) bool { return p.isUsed[column] }

func asOne(formulas []string) string {
	if len(formulas) == 1 {
		return formulas[0]
	}
	return "json_array(" + strings.Join(formulas, ", ") + ")"
}

// formulas takes the names of columns as they are, so that c-ip needs no quotes, and otherwise SQL.
func (p *plan) formulas(what, text string) (formulas []string, err error) {
	names := strings.Split(text, ",")
	if !slices.ContainsFunc(names, func(name string) bool { return columnNamed(p.table, name) < 0 }) {
		for _, name := range names {
			formulas = append(formulas, p.use(columnNamed(p.table, name)))
		}
		return formulas, nil
	}
	expressions, err := statement.ParseExpressions(text)
	if err != nil {
		return nil, fmt.Errorf("%s is %q: %w; the columns are %s", what, text, err, p.columnList())
	}
	for _, e := range expressions {
		for _, name := range e.Columns {
			if columnNamed(p.table, name) >= 0 {
				continue
			}
			if !p.table.ExpectKey(name) {
				return nil, fmt.Errorf("%s: %w: %s; the columns are %s", what, errNoSuchColumn, name, p.columnList())
			}
			p.expectedKeys = append(p.expectedKeys, name)
		}
		formulas = append(formulas, e.Respelled(func(name string) (string, bool) {
			return p.use(columnNamed(p.table, name)), true
		}))
	}
	return formulas, nil
}

func (p *plan) use(column int) string {
	p.isUsed[column] = true
	return formula.ColumnName(column)
}

func (p *plan) columnList() string {
	const mostListed = 40
	var names []string
	for _, column := range p.table.Columns {
		names = append(names, column.Name)
	}
	names = append(names, p.table.HiddenLogFields()...)
	if len(names) > mostListed {
		names = append(names[:mostListed], "and more")
	}
	return strings.Join(names, ", ")
}

// timeName is for the columns whose first value cannot tell, such as those of numbers.
var timeName = regexp.MustCompile(`(?i)^@?(time|ts|timestamp|datetime|date|msec)$|_(at|ts|timestamp)$`)

// findTime leaves a window to the time of arrival if the rows have none.
func (p *plan) findTime() error {
	var found []string
	for i, column := range p.table.Columns {
		first := p.table.FirstText(i)
		if _, isTime := times.ParseText(first); isTime || first == "" && timeName.MatchString(column.Name) {
			found = append(found, column.Name)
		}
	}
	clock := columnNamed(p.table, "time")
	switch {
	case slices.Equal(found, []string{"date"}) && clock >= 0: // as IIS and CloudFront write them
		p.time = p.use(columnNamed(p.table, "date")) + " || ' ' || " + p.use(clock)
	case len(found) == 1:
		p.time = p.use(columnNamed(p.table, found[0]))
	case len(found) > 1:
		return fmt.Errorf("several columns hold times: %s; choose one with --time", strings.Join(found, ", "))
	case p.hasSpan():
		return fmt.Errorf("no column holds times; name one, or an expression, with --time; the columns are %s",
			p.columnList())
	}
	return nil
}

// notesOnTimes tells of the times that --where compares as text though they are spelled in different ways.
func (p *plan) notesOnTimes() (notes []string) {
	resolver := statement.NewResolver(func(statement.TableName) (columns, _ []string) {
		for _, column := range p.table.Columns {
			columns = append(columns, column.Name)
		}
		return columns, nil
	})
	evaluator := formula.NewEvaluator(nil)
	defer evaluator.Close()
	for _, c := range resolver.Resolve(statement.Parse("SELECT 1 FROM t WHERE " + p.Where)).Comparisons {
		column := columnNamed(p.table, c.Left.Origin.Column)
		if column < 0 || !c.Right.IsConstant || !timetext.IsTime(p.table.FirstText(column)) {
			continue
		}
		value, err := evaluator.Constant(c.Right.Text)
		if note := timetext.Note(c, p.table.FirstText(column), value); note != "" && err == nil {
			notes = append(notes, strings.TrimPrefix(note, "note: "))
		}
	}
	return notes
}
