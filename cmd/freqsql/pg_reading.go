package main

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/freqsql/freqsql/cmd/internal/pg/completeness"
	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/pgsink"
)

// A freshness says how far the numbers read from a summary can be trusted.
type freshness struct {
	pgsink.SummaryStatus
	asOf time.Time
	// spanStart is where the merged buckets begin, or nil if the numbers are the current ones.
	spanStart *time.Time
}

// readSummary calls read, unless the summary has failed. The freshness is read before and after
// the call, so that numbers are shown as live only if they were live throughout.
func readSummary(
	ctx context.Context, db *pgSession, name string, read func(*pgsink.Client) error,
) (s freshness, err error) {
	err = db.read(ctx, func(c *pgsink.Client) error {
		s, err = readFreshness(ctx, c, name)
		if err != nil || s.State == pgsink.Failed {
			return err
		}
		if err := read(c); err != nil {
			return err
		}
		after, err := readFreshness(ctx, c, name)
		missedMore := after.Skipped > s.Skipped || after.CompleteSince.After(s.CompleteSince)
		if after.State != pgsink.Live || s.State == pgsink.Live && missedMore {
			s = after
		}
		return err
	})
	if err == nil && s.State == pgsink.Failed {
		err = fmt.Errorf("%s has failed: %s", quoted(name), s.Message)
	}
	return s, err
}

func readFreshness(ctx context.Context, c *pgsink.Client, name string) (freshness, error) {
	status, err := c.Status(ctx)
	if err != nil {
		return freshness{}, err
	}
	i := slices.IndexFunc(status.Summaries, func(s pgsink.SummaryStatus) bool { return s.Name == name })
	if i < 0 {
		return freshness{}, fault.New(pgsink.ErrNotFound,
			"there is no summary named %s; 'freqsql pg status' lists them", quoted(name))
	}
	return freshness{SummaryStatus: status.Summaries[i], asOf: status.AsOf}, nil
}

func (s freshness) isIncomplete() bool {
	return completeness.IsIncomplete(s.SummaryStatus, s.asOf, s.spanStart)
}

// caveat is empty for numbers that are current and complete. The message gives the gap and the rows skipped.
func (s freshness) caveat() string {
	coversPart := s.Window != 0 || s.Bucket != 0 // so the rows that are missing may lie outside it
	if s.State == pgsink.Live && coversPart && s.isIncomplete() {
		return fmt.Sprintf("%s is live, but may be incomplete: %s", quoted(s.Name), s.Message)
	}
	if s.State == pgsink.Live && s.isIncomplete() {
		return fmt.Sprintf("%s is live, but incomplete: %s", quoted(s.Name), s.Message)
	}
	if s.State == pgsink.Live {
		return ""
	}
	caveat := fmt.Sprintf("%s is %s, not live", quoted(s.Name), s.State)
	if s.Message != "" {
		return caveat + ": " + s.Message
	}
	return caveat
}
