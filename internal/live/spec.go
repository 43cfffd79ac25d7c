package live

import (
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/call"
	"github.com/freqsql/freqsql/internal/weights"
	"github.com/freqsql/freqsql/udf"
)

// A Spec says what a counter counts. It must not change once a counter has it.
type Spec struct {
	Call  call.Call
	Bound *udf.Call // the call, bound to its constants; see [Spec.Bind]
	// unmatched is Bound without deletes=matched, or nil if Bound has none.
	unmatched *udf.Call
	Periods
	// IsDated says that a row's own time chooses its pane.
	IsDated bool
	// FollowsDeletes says that the counts are of a table's present rows, so that it can be counted again.
	FollowsDeletes bool
	MaxGroups      int

	// GroupName is empty without groups. Messages use it, and the name of each argument, such as `the column "w"`.
	GroupName     string
	ArgumentNames []string
	// HasShares gives the rows of answers their shares.
	HasShares bool
	// ReportsGroupLimitApart keeps the groups past the limit from becoming the reason for skipped rows.
	ReportsGroupLimitApart bool
}

// Bind sets Bound. A spec that follows deletes gets deletes=matched, so that its error does not grow with them.
// In any other the order of the rows is not known, and that option is left out.
func (s *Spec) Bind(env udf.Env) (err error) {
	env.SkipsRows = true
	env.ReordersRows = true
	s.Bound, err = s.Call.Bind(env)
	if err != nil || !s.FollowsDeletes {
		return err
	}
	env.ReordersRows = false
	env.MatchesDeletes = true
	matched, err := s.Call.Bind(env)
	if err == nil && matched.NeedsOrder() {
		s.unmatched = s.Bound
		s.Bound = matched
	}
	return err
}

// hasNegativeWeight reports whether some row of a batch weighs less than 0, and so undoes no earlier row.
func (s *Spec) hasNegativeWeight(batch []core.Column) bool {
	for i := range batch {
		column := &batch[i]
		if s.Call.Function.Params[i].Role != udf.Weight {
			continue
		}
		for row, kind := range column.Kinds {
			if kind == core.KindNull || kind == core.KindInt && int64(column.Words[row]) >= 0 {
				continue
			}
			if weight, err := weights.At(column, row); err == nil && weight.Float() < 0 {
				return true
			}
		}
	}
	return false
}

// A Row is one row as its host reads it. An error from a method has the row skipped, and is the reason.
type Row interface {
	// Time is asked only if the spec is dated. A row whose time is NULL is ignored.
	Time() (unixMicro int64, isNull bool, err error)
	// DescribeTime begins a message, as in `the column "at" has "2030-01-01"`.
	DescribeTime() string
	// AppendGroupKey appends bytes that two rows share just when they are of one group. It is asked only with groups.
	AppendGroupKey(dst []byte) (_ []byte, isNull bool, err error)
	// GroupKey returns the key as it is to be shown, in memory of its own. It is not asked if the key is NULL.
	GroupKey() (core.Item, error)
	// AppendArgument appends the value of an argument that names a column.
	AppendArgument(column *core.Column, argument int) error
}

// weighsRowsAlike reports whether every row weighs the same and not less than 0. No true count is then
// negative, which a summary that has subtracted cannot know.
func (s *Spec) weighsRowsAlike() bool {
	for i, arg := range s.Call.Args {
		if s.Call.Function.Params[i].Role == udf.Weight {
			weight, err := weights.Parse(arg.Value)
			return !arg.IsColumn() && err == nil && weight.Float() >= 0
		}
	}
	return !s.Call.Takes(udf.Stored)
}

// rowsIn returns the number of rows in a batch, whose columns for constants are empty.
func rowsIn(batch []core.Column) (rows int) {
	for i := range batch {
		rows = max(rows, batch[i].Len())
	}
	return rows
}

func signOf(subtract bool) int64 {
	if subtract {
		return -1
	}
	return 1
}
