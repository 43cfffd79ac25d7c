package main

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/pgsink"
)

// A standing says how far the numbers read from a summary can be trusted.
type standing struct {
	pgsink.SummaryStatus
	asOf time.Time
}

// readSummary calls read, unless the summary has failed. The standing is taken on both sides of
// the read, so that numbers pass for live only if they were live throughout.
func readSummary(ctx context.Context, db *pgSession, name string, read func(*pgsink.Client) error) (s standing, err error) {
	err = db.read(ctx, func(c *pgsink.Client) error {
		if s, err = standingOf(ctx, c, name); err != nil || s.State == pgsink.Failed {
			return err
		}
		if err := read(c); err != nil {
			return err
		}
		after, err := standingOf(ctx, c, name)
		if after.State != pgsink.Live {
			s = after
		}
		return err
	})
	if err == nil && s.State == pgsink.Failed {
		err = fmt.Errorf("%s has failed: %s", quoted(name), s.Message)
	}
	return s, err
}

func standingOf(ctx context.Context, c *pgsink.Client, name string) (standing, error) {
	status, err := c.Status(ctx)
	if err != nil {
		return standing{}, err
	}
	i := slices.IndexFunc(status.Summaries, func(s pgsink.SummaryStatus) bool { return s.Name == name })
	if i < 0 {
		return standing{}, fault.New(pgsink.ErrNotFound, "there is no summary named %s; 'freqsql pg status' lists them", quoted(name))
	}
	return standing{status.Summaries[i], status.AsOf}, nil
}

// caveat is empty for numbers that are current.
func (s standing) caveat() string {
	if s.State == pgsink.Live {
		return ""
	}
	caveat := fmt.Sprintf("%s is %s, not live", quoted(s.Name), s.State)
	if s.Message != "" {
		return caveat + ": " + s.Message
	}
	return caveat
}
