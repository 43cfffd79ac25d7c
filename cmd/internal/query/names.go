package query

import (
	"context"
	"database/sql/driver"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/mattn/go-sqlite3"

	"github.com/freqsql/freqsql/cmd/internal/files/input"
	"github.com/freqsql/freqsql/cmd/internal/query/filetable"
)

// maxListed keeps a wide table from filling the screen.
const maxListed = 40

var plainName = regexp.MustCompile(`^[A-Za-z_[:^ascii:]][\w$[:^ascii:]]*$`)

// withNames adds to SQLite's complaint about a name the names that exist, or how to quote the one that was meant.
func (s *script) withNames(ctx context.Context, st statement, err error) error {
	if _, isFromSQLite := errors.AsType[sqlite3.Error](err); !isFromSQLite {
		return err
	}
	message := err.Error()
	lacksTable := strings.HasPrefix(message, "no such table: ")
	lacksColumn := strings.HasPrefix(message, "no such column: ") ||
		strings.Contains(message, " has no column named ") ||
		strings.HasPrefix(message, "cannot join using column ")
	isSyntax := strings.HasSuffix(message, ": syntax error") || strings.HasPrefix(message, "unrecognized token: ")
	if !lacksTable && !lacksColumn && !isSyntax {
		return err
	}

	tables := s.tableNames(ctx)
	var advice []string
	if lacksTable {
		advice = append(advice, s.tablesAdvice(ctx, tables))
	}
	names := slices.Clone(tables)
	for _, table := range tables {
		if !st.mentions(input.FoldCase(table)) {
			continue
		}
		columns := append(s.columnsOf(ctx, table), s.hiddenColumnsOf(table)...)
		names = append(names, columns...)
		if lacksColumn && len(columns) > 0 {
			advice = append(advice, "the columns of "+s.db.quoteIfNeeded(ctx, table)+" are "+s.db.list(ctx, columns))
		}
	}
	for _, name := range names {
		// A keyword is in many a statement with good reason, so it is to blame only if SQLite stopped at it.
		mayBeCause := !plainName.MatchString(name) || strings.EqualFold(message, `near "`+name+`": syntax error`)
		if mayBeCause && st.hasUnquoted(name) && s.db.quoteIfNeeded(ctx, name) != name {
			advice = append(advice, "write the name "+name+" in double quotes, as "+filetable.QuoteIdentifier(name))
			break
		}
	}
	if len(advice) == 0 {
		return err
	}
	return fmt.Errorf("%w; %s", err, strings.Join(advice, "; "))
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

// tableNames lists the tables and views, with the files that SQLite has not been told of.
func (s *script) tableNames(ctx context.Context) []string {
	names := s.db.texts(ctx, `SELECT name
		FROM (SELECT name, type FROM temp.sqlite_schema UNION SELECT name, type FROM main.sqlite_schema)
		WHERE type IN ('table', 'view') AND name NOT GLOB 'sqlite_*'`)
	for _, t := range s.tables {
		if t.form == absent {
			names = append(names, t.files.Name)
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

func (s *script) columnsOf(ctx context.Context, table string) []string {
	return s.db.texts(ctx, "SELECT name FROM pragma_table_xinfo(?)", driver.NamedValue{Ordinal: 1, Value: table})
}

// texts returns the first column of a result. It gives nothing for an error, which must not hide the one being
// explained.
func (db *database) texts(ctx context.Context, query string, args ...driver.NamedValue) []string {
	rows, _ := db.query(ctx, query, args...)
	texts := make([]string, len(rows))
	for i, row := range rows {
		texts[i] = row[0].Text()
	}
	return texts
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

// hasUnquoted reports whether a run of the statement's tokens spells a name.
func (s statement) hasUnquoted(name string) bool {
	text, name := input.FoldCase(s.text), input.FoldCase(name)
	for offset := range tokens(s.text) {
		rest, found := strings.CutPrefix(text[offset:], name)
		if found && name != "" && (rest == "" || !isWordByte(rest[0])) {
			return true
		}
	}
	return false
}
