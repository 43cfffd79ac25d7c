package pgexpr

import (
	"context"
	_ "embed"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/freqsql/freqsql/pgsink/internal/pgdb"
)

// Checked describes a program whose results depend on the row alone. It reads
// only the columns that it needs, and computes a generated one from the others.
type Checked struct {
	Description
	Values []Dependencies // for each of the program's
	Filter Dependencies
}

// Dependencies are what decides the result of an expression.
type Dependencies struct {
	// Columns has the generated ones too, and those that they are made from.
	Columns []string
	// Definition changes when a function that it calls is redefined, or a column's generation expression.
	Definition string
	// Labels are those of the enums that it casts text to, which decide on which rows it fails.
	Labels string
}

// A Checker checks one summary's expressions, and again only when the catalog has changed
// in a way that may matter to them. The zero Checker is ready, and is not for concurrent use.
type Checker struct {
	names   []string // of the objects that the outcome depends on
	stamp   string
	checked *Checked
	refusal error
	expiry  time.Time // of a refusal, which may be mended in ways that the stamp does not show
}

var (
	//go:embed stamp.sql
	stampQuery string
	//go:embed definitions.sql
	definitionsQuery string
)

// Check gives a [RefusedError] for an expression that is wrong or depends on more than the row.
// While nothing changes it returns the same pointer, at the cost of one small query.
func (c *Checker) Check(ctx context.Context, conn *pgx.Conn, r Request) (*Checked, error) {
	path, _ := lex(r.SearchPath) // it only adds the schemas to the names that are watched
	c.watch(Expression{tokens: path}.names())
	for _, e := range r.expressions() {
		c.watch(e.names())
	}
	for {
		// The stamp is taken first, so that a change during the check shows in the next one.
		stamp, err := pgdb.QueryOne[string](ctx, conn, stampQuery, r.Table, c.names)
		if err != nil {
			return nil, err
		}
		if stamp == c.stamp && (c.refusal == nil || time.Now().Before(c.expiry)) {
			return c.checked, c.refusal
		}
		watched := len(c.names)
		var checked *Checked
		err = sandboxed(ctx, conn, func() (err error) {
			checked, err = c.check(ctx, conn, r)
			return err
		})
		if _, refused := errors.AsType[*RefusedError](err); err != nil && !refused {
			return nil, err
		}
		c.stamp = stamp
		c.checked = checked
		c.refusal = err
		c.expiry = time.Now().Add(time.Minute)
		if len(c.names) == watched {
			return checked, err
		}
	}
}

func (c *Checker) watch(names []string) {
	for _, name := range names {
		if !slices.Contains(c.names, name) {
			c.names = append(c.names, name)
		}
	}
}

func (c *Checker) check(ctx context.Context, conn *pgx.Conn, r Request) (*Checked, error) {
	s, err := openSource(ctx, conn, r)
	if err != nil {
		return nil, err
	}
	var texts, read []string
	var all []Dependencies
	for _, e := range r.expressions() {
		text, d, err := c.resolve(ctx, s, e)
		if err != nil {
			return nil, err
		}
		texts = append(texts, text)
		all = append(all, d)
		read = append(read, d.Columns...)
	}
	description, err := s.describe(ctx) // only here, since it runs the functions whose arguments are constants
	if err != nil {
		return nil, err
	}
	values := len(r.Values)
	checked := &Checked{Description: description, Values: all[:values]}
	program := description.Program
	program.Values = texts[:values]
	program.Columns = nil
	if r.Filter != nil {
		// The planner would reorder the terms of a bare AND, and so could fail on a row in one query and not in
		// another.
		program.Filter = "(" + texts[values] + ") IS TRUE"
		checked.Filter = all[values]
	}
	for _, column := range s.columns {
		if !column.IsGenerated && slices.Contains(read, column.Name) {
			program.Columns = append(program.Columns, column.Column)
		}
	}
	return checked, nil
}

// resolve checks an expression, and returns it as one over the columns that are in the stream.
func (c *Checker) resolve(ctx context.Context, s *source, e Expression) (text string, d Dependencies, err error) {
	u := uses{columns: s.mentioned(e)}
	isColumn := len(e.tokens) == 1 && e.tokens[0].kind == quotedNameToken && len(u.columns) == 1
	if !isColumn {
		u, err = s.examine(ctx, e)
		if err != nil {
			return "", d, err
		}
		var names []string
		err = s.conn.QueryRow(ctx, definitionsQuery, u.functions, u.operators, u.types, u.readFromValue).
			Scan(&names, &d.Definition, &d.Labels)
		if err != nil {
			return "", d, err
		}
		c.watch(names)
	}
	var selected []string
	hasGenerated := false
	for _, column := range s.columns {
		if !slices.Contains(u.columns, column) {
			continue
		}
		d.Columns = append(d.Columns, column.Name)
		if !column.IsGenerated {
			selected = append(selected, quoteName(column.Name))
			continue
		}
		value, from, err := c.resolveGenerated(ctx, s, column)
		if err != nil {
			return "", d, err
		}
		hasGenerated = true
		selected = append(selected, value+" AS "+quoteName(column.Name))
		d.Columns = append(d.Columns, from.Columns...)
		d.Definition += " " + from.Definition
	}
	if !hasGenerated {
		return e.Text, d, nil
	}
	return fmt.Sprintf("(SELECT (%s) FROM (SELECT %s) AS %s)",
		e.Text, strings.Join(selected, ", "), quoteName(s.Alias)), d, nil
}

func (c *Checker) resolveGenerated(
	ctx context.Context, s *source, column tableColumn,
) (text string, d Dependencies, err error) {
	// Of the whole check, only this locks the table, as a SELECT does.
	text, err = pgdb.QueryOne[string](ctx, s.conn, `
		SELECT pg_get_expr(adbin, adrelid) FROM pg_attrdef JOIN pg_attribute ON (attrelid, attnum) = (adrelid, adnum)
		WHERE adrelid = $1 AND attname = $2`, s.Table, column.Name)
	if err != nil { // not wrapped, since a caller would take a wait for this lock for a table that cannot be published
		return "", d, errors.New("reading the generated column " + quoteName(column.Name) + ": " + err.Error())
	}
	e, err := Parse("(" + text + ")::" + column.Type + column.collateClause())
	if err != nil {
		return "", d, &RefusedError{text, err}
	}
	c.watch(e.names())
	_, d, err = c.resolve(ctx, s, e)
	generation, _ := lex(text) // it has been read as a part of e
	for _, t := range generation {
		if !slices.Contains(d.Columns, t.name()) { // renaming a column redefines nothing
			d.Definition += t.text
		}
	}
	return "(" + e.Text + ")", d, err
}
