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

// counting says which changes a summary counts.
type counting string

// The ways to count. pgsink.Count describes them.
const (
	countRows    counting = "rows"
	countInserts counting = "inserts"
	countChanges counting = "changes"
)

const (
	commitTime       = "_commit_time"
	defaultMaxGroups = 1000
	mostGroups       = 100_000
	maxNameBytes     = 63
)

// A definition is a summary as its user wrote it. pgsink.Definition describes the fields.
type definition struct {
	Name, Table, Call    string
	Count                counting
	GroupBy              string
	MaxGroups            int
	Where, SearchPath    string
	Time                 string
	Window, Bucket, Keep time.Duration
}

func invalid(format string, args ...any) error { return fault.New(core.ErrInvalid, format, args...) }

func quoted(text string) string { return core.Text(text).Quoted() }

// A spec is a definition that has been parsed and checked, as far as that needs no server.
type spec struct {
	definition
	aggregate  call.Call // with each column named as the catalog has it
	groupBy    string
	timeColumn string

	// expressions has those of the terms that are not columns, by their text.
	expressions map[string]pgexpr.Expression
	filter      *pgexpr.Expression
	parser      pgexpr.Parser
	// checker is shared by the plans that are made from the spec.
	checker *pgexpr.Checker
}

func parse(d definition) (spec, error) {
	if d.Name == "" || len(d.Name) > maxNameBytes || !utf8.ValidString(d.Name) || strings.ContainsFunc(d.Name, unicode.IsControl) {
		return spec{}, invalid("the name is %s; want 1 to %d bytes of printable text", quoted(d.Name), maxNameBytes)
	}
	r := spec{definition: d}
	err := r.parseTerms()
	if err != nil {
		return r, err
	}
	r.timeColumn, err = parseTimeColumn(d.Time)
	if err != nil {
		return r, err
	}
	r.Count = cmp.Or(r.Count, r.defaultCount())
	r.MaxGroups = cmp.Or(r.MaxGroups, defaultMaxGroups)
	return r, r.check()
}

func (r spec) defaultCount() counting {
	if r.needsCommitTime() || r.aggregate.Takes(udf.Time) {
		return countInserts
	}
	if bound, err := r.aggregate.Bind(udf.Env{}); err == nil && r.Time != "" && !bound.CanSubtract() {
		return countInserts
	}
	return countRows
}

func (r spec) check() error {
	if err := r.periods().CheckBuckets(r.aggregate); err != nil {
		return err
	}
	bound, err := r.aggregate.Bind(udf.Env{})
	switch {
	case err != nil:
		return err
	case r.aggregate.Function.Result == udf.Number:
		return invalid("%s answers for one item only; add cm_state(x), and ask it about any item with estimate", r.aggregate.Function.Name)
	case r.Count != countRows && r.Count != countInserts && r.Count != countChanges:
		return invalid("count is %s; want rows, inserts or changes", quoted(string(r.Count)))
	case r.checkMaxGroups() != nil:
		return r.checkMaxGroups()
	case r.Time != "" && !r.periods().HasPanes():
		return invalid("the time column %s has nothing to follow it; give a window or buckets too", quoted(r.Time))
	case r.Window != 0 && r.Window < time.Second:
		return invalid("the window is %v; want a second or more", r.Window)
	case r.Count == countRows && r.needsCommitTime():
		return invalid("a stored row has no commit time, so a window, a bucket or %s cannot count rows; count inserts or changes, or follow a time column", commitTime)
	case r.Count == countRows && !bound.CanSubtract():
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

func (d definition) periods() live.Periods {
	return live.Periods{Window: d.Window, Bucket: d.Bucket, Keep: d.Keep}
}

func (r spec) usesCommitTime() bool {
	return r.groupBy == commitTime || slices.ContainsFunc(r.aggregate.Args, func(a call.Arg) bool { return a.Column == commitTime })
}

// needsCommitTime reports whether a row can be counted only as it is committed.
func (r spec) needsCommitTime() bool {
	return r.periods().HasPanes() && r.Time == "" || r.usesCommitTime()
}

// startsEmpty reports whether the table's existing rows say nothing about what the summary counts.
func (r spec) startsEmpty() bool { return r.Count == countChanges || r.needsCommitTime() }

// parseOneOff is parse for a call that is run once: it need not subtract, or depend on the row alone.
func parseOneOff(table, call, where, groupBy string, maxGroups int) (spec, error) {
	r := spec{parser: pgexpr.Parser{AllowsSubqueries: true}}
	r.definition = definition{
		Table: table, Call: call, Count: countInserts, Where: where, GroupBy: groupBy,
		MaxGroups: cmp.Or(maxGroups, defaultMaxGroups),
	}
	if err := r.parseTerms(); err != nil {
		return r, err
	}
	if r.usesCommitTime() {
		return r, invalid("a stored row has no commit time, so a scan cannot use %s; name a column", commitTime)
	}
	if err := r.checkMaxGroups(); err != nil {
		return r, err
	}
	_, err := r.aggregate.Bind(udf.Env{})
	return r, err
}
