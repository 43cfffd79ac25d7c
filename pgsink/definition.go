package pgsink

import (
	"strings"
	"time"

	"github.com/freqsql/freqsql/pgsink/internal/plan"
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
)

// A Definition describes a summary. Tables and columns are written as in SQL,
// so a name folds to lower case unless it is in double quotes.
type Definition struct {
	Name  string
	Table string
	// Call is an aggregate over columns or expressions in Postgres's SQL, such as "topk(lower(url), 100)".
	// A list in brackets, such as (method, url), is a key of several columns, whose item is a JSON array.
	Call string
	// Count defaults to [Rows], or to [Inserts] with a Window or Bucket that has no Time, with [CommitTime] or with
	// an aggregate over time.
	Count Count
	// GroupBy is a column, an expression or a key of several columns, each value of which gets its own summary.
	GroupBy string
	// MaxGroups is the number of groups kept, up to 100,000. The rows of further groups are skipped.
	MaxGroups int
	// Window keeps only what was committed, or is dated by Time, so recently, give or take a twentieth. It is at
	// least a second.
	Window time.Duration
	// Where is a condition in Postgres's SQL. Only the rows that meet it count.
	Where string
	// SearchPath is where the names in expressions are looked up. It defaults to that of the client's session.
	SearchPath string
	// Time is a column or an expression that a Window or Bucket follows, in place of the commit time.
	// It is a timestamptz, or a timestamp or date in UTC.
	Time string
	// Bucket is the length of the periods that each get a state and an answer, in whole seconds.
	// A period is kept until it is older than Keep.
	Bucket, Keep time.Duration
	// FinalAfter, unless it is 0, is how long after its end a bucket stops changing. Deletes, dropped partitions and
	// rebuilds then leave it as it is, so that the history can outlive the rows.
	FinalAfter time.Duration
	// AllowPublished has [Client.Add] create the schema freqsql although another consumer of logical replication
	// may be sent its tables. It is not stored.
	AllowPublished bool
}

func (d Definition) toPlan() plan.Definition {
	return plan.Definition{
		Name: d.Name, Table: d.Table, Call: d.Call, Count: plan.Count(d.Count),
		GroupBy: d.GroupBy, MaxGroups: d.MaxGroups, Where: d.Where, SearchPath: d.SearchPath,
		Time: d.Time, Window: d.Window, Bucket: d.Bucket, Keep: d.Keep, FinalAfter: d.FinalAfter,
	}
}

// Kind returns what the call lists. It is Ranking for a definition that is not valid.
func (d Definition) Kind() Kind { return kindOf(d.toPlan()) }

func kindOf(d plan.Definition) Kind {
	r, err := plan.Parse(d)
	switch {
	case err != nil:
		return Ranking
	case !r.ListsItems():
		return Estimates
	case strings.HasPrefix(r.Aggregate.Function.Name, "hhh_"):
		return Prefixes
	}
	return Ranking
}

// A Kind is what a summary's answer lists.
type Kind string

// The kinds.
const (
	Ranking   Kind = "ranking"   // items, by count
	Prefixes  Kind = "prefixes"  // prefixes, each with its residual
	Estimates Kind = "estimates" // nothing: it only answers [Client.Estimate]
)
