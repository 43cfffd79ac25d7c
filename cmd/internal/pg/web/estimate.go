package web

import (
	"context"
	"net/http"
	"time"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/pgsink"
)

type estimateJSON struct {
	subjectJSON
	completenessJSON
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
	estimates, err := c.Estimate(ctx, q.summary, q.item)
	if err != nil {
		return estimateJSON{}, err
	}
	for _, e := range estimates {
		if e.Key.Compare(q.key()) == 0 {
			_, completeness, err := readCompleteness(ctx, c, q.summary, nil)
			return estimateJSON{q.describe(), completeness, q.item, e.Count, e.Low, e.High}, err
		}
	}
	// A count of 0 would be wrong for a group that is past the limit on groups.
	return estimateJSON{}, refuse(http.StatusNotFound, "the summary %s has no group %s",
		quoted(q.summary), q.key().Quoted())
}

func readCompleteness(
	ctx context.Context, c *pgsink.Client, name string, spanStart *time.Time,
) (pgsink.Definition, completenessJSON, error) {
	status, err := c.Status(ctx)
	if err != nil {
		return pgsink.Definition{}, completenessJSON{}, err
	}
	summary, err := findSummary(status, name)
	return summary.Definition, describeCompleteness(summary, status.AsOf, spanStart), err
}
