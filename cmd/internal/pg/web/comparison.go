package web

import (
	"context"
	"time"

	"github.com/freqsql/freqsql/cmd/internal/pg/completeness"
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/live"
	"github.com/freqsql/freqsql/pgsink"
)

// A comparisonJSON has the finished buckets of a span against as many before them, or else why that cannot be.
type comparisonJSON struct {
	Obstacle     *string      `json:"obstacle"`
	From         *string      `json:"from"`
	To           *string      `json:"to"`
	PreviousFrom *string      `json:"previous_from"`
	Changes      []changeJSON `json:"changes"`
}

type changeJSON struct {
	Item    string     `json:"item"`
	Old     boundsJSON `json:"old"`
	New     boundsJSON `json:"new"`
	Delta   boundsJSON `json:"delta"`
	Certain bool       `json:"certain"`
}

type boundsJSON struct {
	Count core.Number `json:"count"`
	Low   core.Number `json:"low"`
	High  core.Number `json:"high"`
}

func notCompared(obstacle string) comparisonJSON {
	return comparisonJSON{Obstacle: &obstacle, Changes: []changeJSON{}}
}

func readComparison(
	ctx context.Context,
	c *pgsink.Client,
	about subject,
	summary pgsink.SummaryStatus,
	span pgsink.Span,
	asOf time.Time,
) (comparisonJSON, error) {
	if countsDistinctMembers(summary.Definition) {
		return notCompared("distinct"), nil
	}
	if span.From.IsZero() || span.To.IsZero() {
		return notCompared("open"), nil
	}
	buckets := live.Periods{Bucket: summary.Bucket}
	to := span.To
	if current := buckets.PaneStart(buckets.PaneAt(asOf)); current.Before(to) {
		to = current
	}
	if !span.From.Before(to) {
		return notCompared("unfinished"), nil
	}
	previousFrom := time.Unix(2*span.From.Unix()-to.Unix(), 0)
	if previousFrom.Before(span.KeptFrom) {
		return notCompared("not_kept"), nil
	}
	summary.Skipped = 0 // rows that cannot be counted are left out of both spans alike
	if completeness.IsIncomplete(summary, asOf, &previousFrom) {
		return notCompared("gap"), nil
	}
	compared, err := c.GroupCompare(ctx, about.summary, about.key(), span.From, to)
	if err != nil {
		return comparisonJSON{}, err
	}
	if compared.CountedFrom.IsZero() || previousFrom.Before(compared.CountedFrom) {
		return notCompared("not_counted"), nil
	}
	answer := comparisonJSON{
		From:         timeOrNull(span.From),
		To:           timeOrNull(to),
		PreviousFrom: timeOrNull(previousFrom),
		Changes:      []changeJSON{},
	}
	for _, group := range compared.Groups {
		for _, change := range group.Changes {
			answer.Changes = append(answer.Changes, changeJSON{
				change.Item.Text(),
				boundsJSON(change.Old),
				boundsJSON(change.New),
				boundsJSON(change.Delta),
				change.Certain,
			})
		}
	}
	return answer, nil
}
