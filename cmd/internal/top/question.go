package top

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/freqsql/freqsql/cmd/internal/files/input"
	"github.com/freqsql/freqsql/cmd/internal/files/weblog"
	"github.com/freqsql/freqsql/cmd/internal/query/statement"
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/live"
	"github.com/freqsql/freqsql/internal/times"
)

// A question is a request that has been checked, as far as that needs no file.
type question struct {
	Request
	// The span is in Unix microseconds, and leaves out its end.
	since, until int64
	window       live.Periods
}

func newQuestion(r Request, now time.Time) (*question, error) {
	q := &question{Request: r, since: math.MinInt64, until: math.MaxInt64, window: live.Periods{Window: r.Window}}
	if err := cmp.Or(r.checkFlags(), q.FileOptions.Check()); err != nil {
		return nil, err
	}
	if r.Changes {
		q.until = now.UnixMicro()
	}
	if err := cmp.Or(
		readTime("--since", r.Since, now, &q.since),
		readTime("--until", r.Until, now, &q.until),
	); err != nil {
		return nil, err
	}
	if q.since >= q.until {
		return nil, errors.New("--since must be before --until, which is now if --changes has none")
	}
	if len(r.Files) == 0 {
		q.Files = []string{input.StdinPath}
	}
	q.Budget = cmp.Or(r.Budget, budgetBytes)
	q.Every = cmp.Or(r.Every, time.Second)
	q.FileOptions.OneTable = "top"
	q.FileOptions.LeavesOutUnended = true
	q.FileOptions.IsVerbatim = q.needsOnlyLines()
	return q, nil
}

func (r Request) checkFlags() error {
	switch {
	case r.K < 1 || r.K > core.MaxK:
		return fmt.Errorf("-k is %d; want 1 to %d", r.K, core.MaxK)
	case r.Distinct != "" && (r.Weight != "" || r.Prefixes):
		return errors.New("--distinct goes with neither --weight nor --prefixes")
	case r.Changes && (r.Distinct != "" || r.Prefixes || r.Follow):
		return errors.New("--changes goes with none of --distinct, --prefixes and --follow")
	case r.Changes && r.Since == "":
		return errors.New("--changes needs --since, as in --since 10m, to compare that span with the one before")
	case !r.Follow && r.Window != 0:
		return errors.New("--window needs --follow; for the latest rows of a file, give --since")
	case !r.Follow && r.Every != 0:
		return errors.New("--every needs --follow")
	case r.Window != 0 && r.Window < time.Second:
		return errors.New("--window must be a second or more")
	case r.Every != 0 && r.Every < 10*time.Millisecond:
		return errors.New("--every must be 10 ms or more")
	}
	return nil
}

// readTime takes a time, or a span with a unit, which is counted back from now. It leaves the result alone without one.
func readTime(flag, text string, now time.Time, result *int64) error {
	if text == "" {
		return nil
	}
	if when, err := times.Parse(flag, core.Text(text), times.Second); err == nil {
		*result = when.Time().UnixMicro()
		return nil
	}
	const mostSeconds = 1e11
	seconds, err := times.ParseDuration(flag, core.Text(text))
	if err != nil || seconds > mostSeconds {
		return fmt.Errorf("%s is %q; want a span such as 10m, or a time such as 2024-03-01T10:00+01:00", flag, text)
	}
	*result = now.UnixMicro() - int64(seconds*1e6)
	return nil
}

func (q *question) hasSpan() bool { return q.Since != "" || q.Until != "" }

// needsOnlyLines reports whether the files can be read with no regard to their format.
func (q *question) needsOnlyLines() bool {
	isOtherColumn := func(name string) bool { return name != weblog.LineColumn && name != "_file" }
	needsField := slices.ContainsFunc(q.columnNames(), isOtherColumn) || q.hasSpan() && q.Time == ""
	hasFormat := q.FileOptions.Format != "" && q.FileOptions.Format != weblog.LinesName
	return q.Key == "" && !needsField && !hasFormat
}

// columnNames lists all that may be the name of a column.
func (q *question) columnNames() (names []string) {
	for _, text := range []string{q.Key, q.Weight, q.Distinct, q.Where, q.GroupBy, q.Time} {
		if text == "" {
			continue
		}
		expressions, err := statement.ParseExpressions(text)
		for _, e := range expressions {
			names = append(names, e.Columns...)
		}
		if err != nil || q.Key != "" {
			names = append(names, strings.Split(text, ",")...)
		}
	}
	return names
}
