package web

import (
	"context"
	"net/http"
	"time"

	"github.com/freqsql/freqsql/pgsink"
	"github.com/freqsql/freqsql/udf"
)

type spanJSON struct {
	subjectJSON
	completenessJSON
	From         *string        `json:"from"`
	To           *string        `json:"to"`
	KeptFrom     *string        `json:"kept_from"`
	Rows         []spanRowJSON  `json:"rows"`
	Parents      []*int         `json:"parents,omitzero"`
	PreviousFrom *string        `json:"previous_from"`
	PreviousTo   *string        `json:"previous_to"`
	PreviousKept bool           `json:"previous_kept"`
	AsOf         *string        `json:"as_of"`
	Comparison   comparisonJSON `json:"comparison"`
}

type spanRowJSON struct {
	rowJSON
	Previous *rankJSON `json:"previous"`
}

func (s *Server) span(r *http.Request, q query) ([]byte, error) {
	return readShared(s.pool, r, q, readSpan)
}

func readSpan(ctx context.Context, c *pgsink.Client, q query) (spanJSON, error) {
	span, err := c.GroupHistory(ctx, q.summary, q.key(), q.from, q.to)
	if err != nil {
		return spanJSON{}, err
	}
	summary, asOf, err := readSummary(ctx, c, q.summary)
	if err != nil {
		return spanJSON{}, err
	}
	answer := spanJSON{
		subjectJSON:      q.describe(),
		completenessJSON: describeCompleteness(summary, asOf, &span.From),
		From:             timeOrNull(span.From),
		To:               timeOrNull(span.To),
		KeptFrom:         timeOrNull(span.KeptFrom),
		AsOf:             timeOrNull(asOf),
		Rows:             []spanRowJSON{},
		Parents:          describeParents(summary.Definition, rowsOf(span)),
	}
	var previousFrom time.Time
	if !span.From.IsZero() && !span.To.IsZero() { // an open span has no length, and so no span before it
		previousFrom = time.Unix(2*span.From.Unix()-span.To.Unix(), 0)
	}
	if previousFrom.After(time.Time{}) {
		answer.PreviousFrom = timeOrNull(previousFrom)
		answer.PreviousTo = answer.From
		answer.PreviousKept = !previousFrom.Before(span.KeptFrom)
	}
	previous := map[string]*rankJSON{}
	if answer.PreviousKept { // against part of a span, every item would seem to have grown
		before, err := c.GroupHistory(ctx, q.summary, q.key(), previousFrom, span.From)
		if err != nil {
			return spanJSON{}, err
		}
		for _, row := range describeRows(summary.Definition, rowsOf(before)) {
			previous[row.Item] = &row.rankJSON
		}
	}
	for _, row := range describeRows(summary.Definition, rowsOf(span)) {
		answer.Rows = append(answer.Rows, spanRowJSON{row, previous[row.Item]})
	}
	answer.Comparison, err = readComparison(ctx, c, q.subject, summary, span, asOf)
	return answer, err
}

// rowsOf takes the span of one group.
func rowsOf(span pgsink.Span) []udf.Row {
	if len(span.Groups) == 0 {
		return nil
	}
	return span.Groups[0].Rows
}
