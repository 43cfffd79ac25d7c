package pgsink

import (
	"cmp"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/call"
	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/internal/live"
	"github.com/freqsql/freqsql/pgsink/internal/pgexpr"
	"github.com/freqsql/freqsql/udf"
)

// Count says which changes a summary counts.
type Count string

// The ways to count.
const (
	// Rows mirrors the table: an insert adds, a delete subtracts, an update moves and TRUNCATE empties.
	Rows Count = "rows"
	// Inserts counts the rows in the table when it is filled, and each arrival after that.
	Inserts Count = "inserts"
	// Changes counts each insert, update and delete from now on.
	Changes Count = "changes"
)

const (
	// CommitTime is a column of every table: when the change was committed.
	CommitTime = "_commit_time"
	// DefaultMaxGroups is the limit on groups where a [Definition] sets none.
	DefaultMaxGroups = 1000

	mostGroups   = 100_000
	maxNameBytes = 63
)

// A Definition describes a summary. Tables and columns are written as in SQL,
// so a name folds to lower case unless it is in double quotes.
type Definition struct {
	Name  string
	Table string
	// Call is an aggregate over columns or expressions in Postgres's SQL, such as "topk(lower(url), 100)".
	// A list in brackets, such as (method, url), is a key of several columns, whose item is a JSON array.
	Call string
	// Count defaults to [Rows], or to [Inserts] with a Window or Bucket that has no Time, with [CommitTime] or with an aggregate over time.
	Count Count
	// GroupBy is a column, an expression or a key of several columns, each value of which gets its own summary.
	GroupBy string
	// MaxGroups is the number of groups kept, up to 100,000. The rows of further groups are skipped.
	MaxGroups int
	// Window keeps only what was committed, or is dated by Time, so recently, give or take a twentieth. It is at least a second.
	Window time.Duration
	// Where is a condition in Postgres's SQL. Only the rows that meet it count.
	Where string
	// SearchPath is where the names in expressions are looked up. It defaults to that of the client's session.
	SearchPath string
	// Time names the column that a Window or Bucket follows, in place of the commit time.
	// It is a timestamptz, or a timestamp or date in UTC.
	Time string
	// Bucket is the length of the periods that each get a state and an answer, in whole seconds.
	// A period is kept until it is older than Keep.
	Bucket, Keep time.Duration
}

func invalid(format string, args ...any) error { return fault.New(core.ErrInvalid, format, args...) }

func quoted(text string) string { return core.Text(text).Quoted() }

// A spec is a definition that has been parsed and checked, as far as that needs no server.
type spec struct {
	Definition
	call       call.Call // with each column named as the catalog has it
	groupBy    string
	timeColumn string

	// expressions has those of the terms that are not columns, by their text.
	expressions map[string]pgexpr.Expression
	filter      *pgexpr.Expression
	parser      pgexpr.Parser
	// checker is shared by the plans that are made from the spec.
	checker *pgexpr.Checker
}

func parse(d Definition) (spec, error) {
	if d.Name == "" || len(d.Name) > maxNameBytes || !utf8.ValidString(d.Name) || strings.ContainsFunc(d.Name, unicode.IsControl) {
		return spec{}, invalid("the name is %s; want 1 to %d bytes of printable text", quoted(d.Name), maxNameBytes)
	}
	r := spec{Definition: d}
	err := r.parseTerms()
	if err != nil {
		return r, err
	}
	r.timeColumn, err = parseTimeColumn(d.Time)
	if err != nil {
		return r, err
	}
	r.Count = cmp.Or(r.Count, r.defaultCount())
	r.MaxGroups = cmp.Or(r.MaxGroups, DefaultMaxGroups)
	return r, r.check()
}

func (r spec) defaultCount() Count {
	if r.needsCommitTime() || r.call.Takes(udf.Time) {
		return Inserts
	}
	if bound, err := r.call.Bind(udf.Env{}); err == nil && r.Time != "" && !bound.CanSubtract() {
		return Inserts
	}
	return Rows
}

func (r spec) check() error {
	if err := r.periods().CheckBuckets(r.call); err != nil {
		return err
	}
	bound, err := r.call.Bind(udf.Env{})
	switch {
	case err != nil:
		return err
	case r.call.Function.Result == udf.Number:
		return invalid("%s answers for one item only; add cm_state(x), and ask it about any item with estimate", r.call.Function.Name)
	case r.Count != Rows && r.Count != Inserts && r.Count != Changes:
		return invalid("count is %s; want rows, inserts or changes", quoted(string(r.Count)))
	case r.checkMaxGroups() != nil:
		return r.checkMaxGroups()
	case r.Time != "" && !r.periods().HasPanes():
		return invalid("the time column %s has nothing to follow it; give a window or buckets too", quoted(r.Time))
	case r.Window != 0 && r.Window < time.Second:
		return invalid("the window is %v; want a second or more", r.Window)
	case r.Count == Rows && r.needsCommitTime():
		return invalid("a stored row has no commit time, so a window, a bucket or %s cannot count rows; count inserts or changes, or follow a time column", CommitTime)
	case r.Count == Rows && !bound.CanSubtract():
		return invalid("%s cannot subtract, so it cannot follow deletes; count inserts or changes", quoted(r.Call))
	}
	return nil
}

func (r spec) checkMaxGroups() error {
	if r.MaxGroups < 1 || r.MaxGroups > mostGroups {
		return fault.New(core.ErrLimit, "the limit on groups is %d; want 1 to %d", r.MaxGroups, mostGroups)
	}
	return nil
}

func (d Definition) periods() live.Periods {
	return live.Periods{Window: d.Window, Bucket: d.Bucket, Keep: d.Keep}
}

func (r spec) usesCommitTime() bool {
	return r.groupBy == CommitTime || slices.ContainsFunc(r.call.Args, func(a call.Arg) bool { return a.Column == CommitTime })
}

// needsCommitTime reports whether a row can be counted only as it is committed.
func (r spec) needsCommitTime() bool {
	return r.periods().HasPanes() && r.Time == "" || r.usesCommitTime()
}

// startsEmpty reports whether the table's existing rows say nothing about what the summary counts.
func (r spec) startsEmpty() bool { return r.Count == Changes || r.needsCommitTime() }
