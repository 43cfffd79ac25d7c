package pgexpr

import (
	"context"
	_ "embed"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5"

	"github.com/freqsql/freqsql/pgsink/internal/pgdb"
)

// Checked describes a program whose results depend on the row alone. It reads
// only the columns that it needs, and computes a generated one from the others.
type Checked struct {
	Description
	Values []Dependencies // for each of the program's
	Filter Dependencies
	// BareFilter is the filter as it was written, which the planner can match with indexes and partitions.
	BareFilter string
	// Outdated has a condition for each stored generated column that calls a user's function, by the column's name.
	// It is true of a row whose value is not what the function now gives.
	Outdated map[string]string
	Owners   []Owner
	// Generated is for the summary's [Binding].
	Generated map[string]string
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
	binding Binding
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

// ErrLocked says that the expression of a generated column cannot be read just now.
var ErrLocked = errors.New("its table is locked")

// Check gives a [RefusedError] for an expression that is wrong or depends on more than the row, and an
// [UntrustedError] before it would run a stranger's code. While nothing changes it returns the same pointer,
// at the cost of a small query or two.
func (c *Checker) Check(ctx context.Context, conn *pgx.Conn, r Request, b Binding) (*Checked, error) {
	r = r.Bound(b)
	c.watch(schemasIn(r.SearchPath))
	for _, e := range r.expressions() {
		c.watch(e.names())
	}
	for {
		// The stamp is taken first, so that a change during the check shows in the next one.
		stamp, err := pgdb.QueryOne[string](ctx, conn, stampQuery, r.Table, c.names)
		if err != nil {
			return nil, err
		}
		if stamp == c.stamp && c.stillHolds(ctx, conn, b) {
			return c.checked, c.refusal
		}
		watched := len(c.names)
		c.binding = b
		var checked *Checked
		err = sandboxed(ctx, conn, func() (err error) {
			checked, err = c.check(ctx, conn, r)
			return err
		})
		_, isRefused := errors.AsType[*RefusedError](err)
		_, isUntrusted := errors.AsType[*UntrustedError](err)
		if err != nil && !isRefused && !isUntrusted {
			c.stamp = ""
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

// stillHolds looks at what the stamp does not cover.
func (c *Checker) stillHolds(ctx context.Context, conn *pgx.Conn, b Binding) bool {
	if !slices.Equal(b.Trusted, c.binding.Trusted) {
		return false
	}
	if c.refusal != nil {
		return time.Now().Before(c.expiry)
	}
	return c.checked.Program.Guard.Check(ctx, conn) == nil // the new check meets an error of the connection again
}

func (c *Checker) watch(names []string) {
	for _, name := range names {
		if !slices.Contains(c.names, name) {
			c.names = append(c.names, name)
		}
	}
}

// A checking is one run of a Checker.
type checking struct {
	*Checker
	*source
	uses      uses // of all the expressions
	generated map[string]string
	outdated  map[string]string
}

func (c *Checker) check(ctx context.Context, conn *pgx.Conn, r Request) (*Checked, error) {
	s, err := openSource(ctx, conn, r)
	if err != nil {
		return nil, err
	}
	run := checking{Checker: c, source: s, generated: map[string]string{}, outdated: map[string]string{}}
	var texts, read []string
	var all []Dependencies
	for _, e := range r.expressions() {
		text, d, err := run.resolve(ctx, e)
		if err != nil {
			return nil, err
		}
		texts = append(texts, text)
		all = append(all, d)
		read = append(read, d.Columns...)
	}
	guard, err := run.checkTrust(ctx)
	if err != nil {
		return nil, err
	}
	description, err := s.describe(ctx) // only here, since it runs the functions whose arguments are constants
	if err != nil {
		return nil, err
	}
	values := len(r.Values)
	checked := &Checked{
		Description: description,
		Values:      all[:values],
		Generated:   run.generated,
		Outdated:    run.outdated,
	}
	program := description.Program
	if guard != nil {
		program.Guard = guard
		checked.Owners = guard.code.Owners
	}
	checked.BareFilter = program.Filter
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

// checkTrust returns the program's guard.
func (c *checking) checkTrust(ctx context.Context) (*Guard, error) {
	reached, err := c.readCode(ctx, c.uses)
	if err != nil || len(reached.Schemas) == 0 && len(reached.Types) == 0 {
		return nil, err
	}
	c.watch(reached.Names)
	if err := reached.checkOwners(c.binding.Trusted); err != nil {
		return nil, err
	}
	reached.Names = slices.Clone(c.names)
	guard := &Guard{trusted: c.binding.Trusted, code: reached}
	guard.stamp, err = guard.readStamp(ctx, c.conn)
	if err != nil {
		return nil, err
	}
	// Code that came after the expressions were read would be in the guard's stamp, and so pass it.
	again, err := c.examineAll(ctx)
	if err != nil {
		return nil, err
	}
	again.add(c.uses)
	reached, err = c.readCode(ctx, again)
	if err != nil {
		return nil, err
	}
	return guard, reached.checkOwners(c.binding.Trusted)
}

// resolve checks an expression, and returns it as one over the columns that are in the stream.
func (c *checking) resolve(ctx context.Context, e Expression) (text string, d Dependencies, err error) {
	s := c.source
	u := uses{columns: s.mentioned(e)}
	if !s.isColumn(e) {
		u, err = s.examine(ctx, e)
		if err != nil {
			return "", d, err
		}
		c.uses.add(u)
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
		c.uses.types = append(c.uses.types, column.TypeOID) // a streamed value is cast to it
		if !column.IsGenerated {
			selected = append(selected, quoteName(column.Name))
			continue
		}
		value, from, err := c.resolveGenerated(ctx, column)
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

// readGeneration is the only step of a check that locks the table, as a SELECT does.
func (c *checking) readGeneration(ctx context.Context, column tableColumn) (text string, err error) {
	err = sandboxed(ctx, c.conn, func() error {
		if _, err := c.conn.Exec(ctx, "SET LOCAL lock_timeout = '100ms'"); err != nil {
			return err
		}
		return c.conn.QueryRow(ctx, `
			SELECT pg_get_expr(adbin, adrelid) FROM pg_attrdef
			JOIN pg_attribute ON (attrelid, attnum) = (adrelid, adnum)
			WHERE adrelid = $1 AND attname = $2`, c.Table, column.Name).Scan(&text)
	})
	if !pgdb.HasCode(err, pgerrcode.LockNotAvailable) {
		return text, err
	}
	if text, isKnown := c.binding.Generated[column.Generation]; isKnown {
		return text, nil
	}
	return "", fmt.Errorf("%w, so the generated column %s cannot be read", ErrLocked, quoteName(column.Name))
}

func (c *checking) resolveGenerated(ctx context.Context, column tableColumn) (text string, d Dependencies, err error) {
	text, err = c.readGeneration(ctx, column)
	if err != nil {
		return "", d, err
	}
	c.generated[column.Generation] = text
	e, err := Parse("(" + text + ")::" + column.Type + column.collateClause())
	if err != nil {
		return "", d, &RefusedError{text, err}
	}
	c.watch(e.names())
	_, d, err = c.resolve(ctx, e)
	if callsUserCode := d.Definition != ""; callsUserCode && column.IsStored {
		c.outdated[column.Name] = fmt.Sprintf("NOT pg_catalog.record_image_eq(ROW(%s), ROW(%s))",
			quoteName(column.Name), e.Text)
	}
	generation, _ := lex(text) // it has been read as a part of e
	for _, t := range generation {
		if !slices.Contains(d.Columns, t.name()) { // renaming a column redefines nothing
			d.Definition += t.text
		}
	}
	return "(" + e.Text + ")", d, err
}
