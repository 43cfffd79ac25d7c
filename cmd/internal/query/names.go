package query

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/freqsql/freqsql/cmd/internal/files/input"
	"github.com/freqsql/freqsql/cmd/internal/query/filetable"
	"github.com/freqsql/freqsql/cmd/internal/query/statement"
)

// maxListed keeps a wide table from filling the screen.
const maxListed = 40

var plainName = regexp.MustCompile(`^[A-Za-z_[:^ascii:]][\w$[:^ascii:]]*$`)

// withNames adds to the error of a statement with a wrong name the names that exist, or how to quote the one that
// was meant.
func (s *script) withNames(ctx context.Context, st *statement.Statement, err error) error {
	if !isSQLError(err) {
		return err
	}
	advice := s.adviceOnNames(ctx, st, map[string]bool{})
	if len(advice) == 0 {
		return err
	}
	return fmt.Errorf("%w; %s", err, strings.Join(advice, "; "))
}

// adviceOnNames looks into a view that cannot be prepared, unless it has been seen, as in a circle of views.
func (s *script) adviceOnNames(ctx context.Context, st *statement.Statement, seenViews map[string]bool) []string {
	resolution := s.db.resolveNow(ctx, st)
	for _, unknown := range resolution.UnknownTables {
		view, isTemporary := s.db.viewNamed(ctx, unknown.Name)
		if view == nil {
			continue
		}
		if seenViews[unknown.Name] {
			return nil
		}
		seenViews[unknown.Name] = true
		for _, name := range view.Tables() {
			if !isTemporary && s.isTemporary(ctx, name) {
				return []string{s.adviceOnTemporary(ctx, statement.View, name)}
			}
		}
		return s.adviceOnNames(ctx, view, seenViews)
	}
	lacksTable := len(resolution.UnknownTables) > 0
	lacksColumn := !lacksTable && len(resolution.UnknownColumns) > 0
	if !lacksTable && !lacksColumn && st.Tree != nil {
		return nil
	}

	tables := s.tableNames(ctx)
	var advice []string
	if lacksTable {
		advice = append(advice, s.tablesAdvice(ctx, tables))
	}
	names := slices.Clone(tables)
	for _, table := range tables {
		name := statement.TableName{Name: input.FoldCase(table)}
		if !st.NamesTable(name.Name) {
			continue
		}
		columns := s.db.columnsOf(ctx, name)
		if t := s.tableNamed(name); t != nil {
			columns = append(columns, slices.DeleteFunc(t.files.HiddenColumns(), isSeldomWanted)...)
		}
		names = append(names, columns...)
		if lacksColumn && len(columns) > 0 {
			advice = append(advice, "the columns of "+s.db.quoteIfNeeded(ctx, table)+" are "+s.db.list(ctx, columns))
		}
		if lacksColumn && s.tableNamed(name) != nil && slices.Equal(columns, []string{"line"}) {
			advice = append(advice, "for the fields of a log, give --log-format, --input logfmt or regexp_extract")
		}
	}
	for _, parts := range st.DottedNames() {
		isColumn := func(name string) bool { return input.FoldCase(name) == input.FoldCase(parts[0]) }
		if lacksColumn && slices.ContainsFunc(names[len(tables):], isColumn) && !slices.ContainsFunc(tables, isColumn) {
			advice = append(advice, "for a member of JSON, write "+s.db.memberOf(ctx, parts))
			break
		}
	}
	if at := slices.IndexFunc(names, func(name string) bool { return s.db.lacksQuotes(ctx, st, name) }); at >= 0 {
		name := names[at]
		advice = append(advice, "write the name "+name+" in double quotes, as "+filetable.QuoteIdentifier(name))
	}
	return advice
}

// isSeldomWanted keeps the hidden columns that every table or access log has out of its list.
func isSeldomWanted(name string) bool { return name == "_file" || name == "extra" }

func (db *database) memberOf(ctx context.Context, parts []string) string {
	text := db.quoteIfNeeded(ctx, parts[0])
	for _, member := range parts[1:] {
		text += " ->> '" + strings.ReplaceAll(member, "'", "''") + "'"
	}
	return text
}

func (db *database) lacksQuotes(ctx context.Context, st *statement.Statement, name string) bool {
	folded := input.FoldCase(name)
	// A keyword is in many a statement with good reason, so it is to blame only if the parser stopped at it.
	mayBeCause := !plainName.MatchString(name) || st.FailsAt(folded)
	return mayBeCause && st.HasUnquoted(folded) && db.quoteIfNeeded(ctx, name) != name
}

func (s *script) tablesAdvice(ctx context.Context, tables []string) string {
	switch len(tables) {
	case 0:
		return "there are no tables: name a file after the SQL, or a database with --db"
	case 1:
		return "the only table is " + s.db.list(ctx, tables)
	}
	return "the tables are " + s.db.list(ctx, tables)
}

func (db *database) list(ctx context.Context, names []string) string {
	var spelled []string
	for _, name := range names[:min(len(names), maxListed)] {
		spelled = append(spelled, db.quoteIfNeeded(ctx, name))
	}
	if len(names) > maxListed {
		spelled = append(spelled, fmt.Sprintf("and %d more", len(names)-maxListed))
	}
	return strings.Join(spelled, ", ")
}

// quoteIfNeeded quotes a name only if SQL needs that. SQLite itself says which words it reserves.
func (db *database) quoteIfNeeded(ctx context.Context, name string) string {
	quoted := filetable.QuoteIdentifier(name)
	probe := "SELECT " + name + " FROM (SELECT 'found' AS " + quoted + ")"
	if plainName.MatchString(name) && slices.Equal(db.texts(ctx, probe), []string{"found"}) {
		return name
	}
	return quoted
}
