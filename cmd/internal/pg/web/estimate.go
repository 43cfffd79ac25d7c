package web

import (
	"context"
	"net/http"
	"slices"
	"time"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/pgsink"
)

type estimateJSON struct {
	subjectJSON
	completenessJSON
	// These are null without a span.
	From     *string `json:"from"`
	To       *string `json:"to"`
	KeptFrom *string `json:"kept_from"`

	Item  string      `json:"item"`
	Count core.Number `json:"count"`
	Low   core.Number `json:"low"`
	High  core.Number `json:"high"`
}

func (s *Server) estimate(r *http.Request, q query) ([]byte, error) {
	if !q.hasItem {
		return nil, refuse(http.StatusBadRequest, "the parameter item is missing; want the item to look up")
	}
	return readShared(s.pool, r, q, readEstimate)
}

func readEstimate(ctx context.Context, c *pgsink.Client, q query) (estimateJSON, error) {
	estimates, span, err := readEstimates(ctx, c, q)
	if err != nil {
		return estimateJSON{}, err
	}
	var spanStart *time.Time
	if !q.from.IsZero() || !q.to.IsZero() {
		spanStart = &span.From
	}
	for _, e := range estimates {
		if e.Key.Compare(q.key()) == 0 {
			summary, asOf, err := readSummary(ctx, c, q.summary)
			return estimateJSON{
				subjectJSON: q.describe(), completenessJSON: describeCompleteness(summary, asOf, spanStart),
				From: timeOrNull(span.From), To: timeOrNull(span.To), KeptFrom: timeOrNull(span.KeptFrom),
				Item: q.item, Count: e.Count, Low: e.Low, High: e.High,
			}, err
		}
	}
	// A count of 0 would be wrong for a group that is past the limit on groups.
	return estimateJSON{}, refuse(http.StatusNotFound, "the summary %s has no group %s",
		quoted(q.summary), q.key().Quoted())
}

// readEstimates gives 0 for a group that has no rows in the span.
func readEstimates(ctx context.Context, c *pgsink.Client, q query) ([]pgsink.Estimate, pgsink.Span, error) {
	if q.from.IsZero() && q.to.IsZero() {
		estimates, err := c.Estimate(ctx, q.summary, q.item)
		return estimates, pgsink.Span{}, err
	}
	estimates, span, err := c.EstimateSpan(ctx, q.summary, q.item, q.from, q.to)
	if err != nil {
		return nil, span, err
	}
	_, keys, err := c.GroupResults(ctx, q.summary, q.key())
	if slices.Contains(keys, q.key()) {
		estimates = append(estimates, pgsink.Estimate{Key: q.key()})
	}
	return estimates, span, err
}

// readSummary also returns the time up to which it has counted.
func readSummary(ctx context.Context, c *pgsink.Client, name string) (pgsink.SummaryStatus, time.Time, error) {
	status, err := c.Status(ctx)
	if err != nil {
		return pgsink.SummaryStatus{}, time.Time{}, err
	}
	summary, err := findSummary(status, name)
	return summary, status.AsOf, err
}
