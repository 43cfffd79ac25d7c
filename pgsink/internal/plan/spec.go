package plan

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

// The ways to count. pgsink.Count describes them.
const (
	Rows    Count = "rows"
	Inserts Count = "inserts"
	Changes Count = "changes"
)

const (
	commitTime       = "_commit_time"
	defaultMaxGroups = 1000
	mostGroups       = 100_000
	maxNameBytes     = 63
)

// A Definition is a summary as its user wrote it. pgsink.Definition describes the fields.
type Definition struct {
	Name, Table, Call    string
	Count                Count
	GroupBy              string
	MaxGroups            int
	Where, SearchPath    string
	Time                 string
	Window, Bucket, Keep time.Duration
	FinalAfter           time.Duration
}

// Invalid returns an error of the kind core.ErrInvalid.
func Invalid(format string, args ...any) error { return fault.New(core.ErrInvalid, format, args...) }

// Quoted writes a user's text as messages show it.
func Quoted(text string) string { return core.Text(text).Quoted() }

// A Spec is a definition that has been parsed and checked, as far as that needs no server.
type Spec struct {
	Definition
	Aggregate call.Call // with each column named as the catalog has it
	groupBy   string
	timeTerm  string // empty unless panes follow the rows' own time
	// IsFilled says that a summary of inserts has counted the existing rows, and needs no right to read them.
	IsFilled bool
	// Binding must be set before the spec is planned, unless it is for one scan.
	Binding pgexpr.Binding

	// expressions has those of the terms that are not columns, by their text.
	expressions map[string]pgexpr.Expression
	Filter      *pgexpr.Expression
	parser      pgexpr.Parser
	isOneOff    bool
	// checker is shared by the plans that are made from the spec.
	checker *pgexpr.Checker
}

// Parse checks a definition as far as that is possible without a server.
func Parse(d Definition) (Spec, error) {
	isPrintable := utf8.ValidString(d.Name) && !strings.ContainsFunc(d.Name, unicode.IsControl)
	if d.Name == "" || len(d.Name) > maxNameBytes || !isPrintable {
		return Spec{}, Invalid("the name is %s; want 1 to %d bytes of printable text", Quoted(d.Name), maxNameBytes)
	}
	r := Spec{Definition: d}
	err := r.parseTerms()
	if err != nil {
		return r, err
	}
	r.Count = cmp.Or(r.Count, r.defaultCount())
	r.MaxGroups = cmp.Or(r.MaxGroups, defaultMaxGroups)
	return r, r.check()
}

func (r Spec) defaultCount() Count {
	if r.needsCommitTime() || r.Aggregate.Takes(udf.Time) {
		return Inserts
	}
	if bound, err := r.Aggregate.Bind(udf.Env{}); err == nil && r.Time != "" && !bound.CanSubtract() {
		return Inserts
	}
	return Rows
}

func (r Spec) check() error {
	if err := r.Periods().CheckBuckets(r.Aggregate); err != nil {
		return err
	}
	bound, err := r.Aggregate.Bind(udf.Env{})
	switch {
	case err != nil:
		return err
	case r.Aggregate.Function.Result == udf.Number:
		return Invalid("%s answers for one item only; add cm_state(x), and ask it about any item with estimate",
			r.Aggregate.Function.Name)
	case r.Count != Rows && r.Count != Inserts && r.Count != Changes:
		return Invalid("count is %s; want rows, inserts or changes", Quoted(string(r.Count)))
	case r.checkMaxGroups() != nil:
		return r.checkMaxGroups()
	case r.Time != "" && !r.Periods().HasPanes():
		return Invalid("the time %s has nothing to follow it; give a window or buckets too", Quoted(r.Time))
	case r.Window != 0 && r.Window < time.Second:
		return Invalid("the window is %v; want a second or more", r.Window)
	case r.Count == Rows && r.needsCommitTime():
		return Invalid("a stored row has no commit time, so a window, a bucket or %s cannot count rows; "+
			"count inserts or changes, or follow a time column", commitTime)
	case r.Count == Rows && !bound.CanSubtract():
		return Invalid("%s cannot subtract, so it cannot follow deletes; count inserts or changes", Quoted(r.Call))
	}
	return nil
}

func (r Spec) checkMaxGroups() error {
	if r.MaxGroups < 1 || r.MaxGroups > mostGroups {
		return fault.New(core.ErrLimit, "the limit on groups is %d; want 1 to %d", r.MaxGroups, mostGroups)
	}
	return nil
}

func (d Definition) Periods() live.Periods {
	return live.Periods{Window: d.Window, Bucket: d.Bucket, Keep: d.Keep, FinalAfter: d.FinalAfter}
}

func (r Spec) usesCommitTime() bool {
	isCommitTime := func(a call.Arg) bool { return a.Column == commitTime }
	return r.groupBy == commitTime || slices.ContainsFunc(r.Aggregate.Args, isCommitTime)
}

// needsCommitTime reports whether a row can be counted only as it is committed.
func (r Spec) needsCommitTime() bool {
	return r.Periods().HasPanes() && r.Time == "" || r.usesCommitTime()
}

// StartsEmpty reports whether the table's existing rows say nothing about what the summary counts.
func (r Spec) StartsEmpty() bool { return r.Count == Changes || r.needsCommitTime() }

// ParseOneOff is parse for a call that is run once: it need not subtract, or depend on the row alone.
func ParseOneOff(table, call, where, groupBy string, maxGroups int) (Spec, error) {
	r := Spec{parser: pgexpr.Parser{AllowsSubqueries: true}, isOneOff: true}
	r.Definition = Definition{
		Table: table, Call: call, Count: Inserts, Where: where, GroupBy: groupBy,
		MaxGroups: cmp.Or(maxGroups, defaultMaxGroups),
	}
	if err := r.parseTerms(); err != nil {
		return r, err
	}
	if r.usesCommitTime() {
		return r, Invalid("a stored row has no commit time, so a scan cannot use %s; name a column", commitTime)
	}
	if err := r.checkMaxGroups(); err != nil {
		return r, err
	}
	_, err := r.Aggregate.Bind(udf.Env{})
	return r, err
}
