package web

import (
	"context"
	"net/http"
	"time"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/pgsink"
)

const maxSteps = 200

type historyJSON struct {
	subjectJSON
	completenessJSON
	BucketSeconds float64      `json:"bucket_seconds"`
	StepSeconds   float64      `json:"step_seconds"`
	Times         []*string    `json:"times"`
	Series        []seriesJSON `json:"series"`
	AsOf          *string      `json:"as_of"`
}

type seriesJSON struct {
	Item   string      `json:"item"`
	Counts []core.Item `json:"counts"`
}

func (s *Server) history(r *http.Request, q query) ([]byte, error) {
	return readShared(s.pool, r, q, readHistory)
}

func readHistory(ctx context.Context, c *pgsink.Client, q query) (historyJSON, error) {
	summary, asOf, err := readSummary(ctx, c, q.summary)
	if err != nil {
		return historyJSON{}, err
	}
	if q.to.IsZero() && q.from.Before(asOf) { // or one row dated ahead would stretch it
		q.to = asOf.Add(time.Microsecond)
	}
	series, err := c.Series(ctx, q.summary, q.key(), pgsink.SeriesOptions{
		From: q.from, To: q.to, Items: q.items, Steps: maxSteps,
	})
	if err != nil {
		return historyJSON{}, err
	}
	answer := historyJSON{
		subjectJSON: q.describe(), BucketSeconds: series.Bucket.Seconds(), StepSeconds: series.Step.Seconds(),
		Times: make([]*string, len(series.Times)), Series: make([]seriesJSON, len(series.Items)),
		AsOf: timeOrNull(asOf),
	}
	for i, start := range series.Times {
		answer.Times[i] = timeOrNull(start)
	}
	for i, item := range series.Items {
		answer.Series[i] = seriesJSON(item)
	}
	start := q.from.Add(-series.Bucket) // no later than the start of its bucket
	if len(series.Times) > 0 && !q.from.IsZero() {
		start = series.Times[0]
	}
	answer.completenessJSON = describeCompleteness(summary, asOf, &start)
	return answer, nil
}
