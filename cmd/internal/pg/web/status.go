package web

import (
	"slices"
	"time"

	"github.com/freqsql/freqsql/cmd/internal/pg/completeness"
	"github.com/freqsql/freqsql/pgsink"
)

type statusJSON struct {
	Connected bool          `json:"connected"`
	Error     *string       `json:"error"`
	Database  string        `json:"database"`
	ReadAt    *string       `json:"read_at"`
	Sink      sinkJSON      `json:"sink"`
	Summaries []summaryJSON `json:"summaries"`
}

type sinkJSON struct {
	Running       bool     `json:"running"`
	Replica       bool     `json:"replica"`
	Slot          *string  `json:"slot"`
	AsOf          *string  `json:"as_of"`
	LagSeconds    *float64 `json:"lag_seconds"`
	LagBytes      int64    `json:"lag_bytes"`
	RetainedBytes *int64   `json:"retained_bytes"`
}

type summaryJSON struct {
	Name          string       `json:"name"`
	Table         string       `json:"table"`
	Call          string       `json:"call"`
	Count         pgsink.Count `json:"count"`
	Filter        *string      `json:"filter"`
	GroupBy       *string      `json:"group_by"`
	Groups        int          `json:"groups"`
	MaxGroups     int          `json:"max_groups"`
	WindowSeconds *float64     `json:"window_seconds"`
	TimeColumn    *string      `json:"time_column"`
	BucketSeconds *float64     `json:"bucket_seconds"`
	KeepSeconds   *float64     `json:"keep_seconds"`
	Kind          pgsink.Kind  `json:"kind"`
	completenessJSON
	Message       *string `json:"message"`
	NextStep      *string `json:"next_step"`
	CompleteSince *string `json:"complete_since"`
	Skipped       int64   `json:"skipped"`
}

// completenessJSON goes with every answer that has counts.
type completenessJSON struct {
	State      pgsink.State `json:"state"`
	Incomplete bool         `json:"incomplete"`
}

func describeCompleteness(s pgsink.SummaryStatus, asOf time.Time, spanStart *time.Time) completenessJSON {
	return completenessJSON{s.State, completeness.IsIncomplete(s, asOf, spanStart)}
}

func (p *poller) describeStatus() statusJSON {
	status := p.status
	answer := statusJSON{
		Connected: p.problem == "", Error: orNull(p.problem), Database: p.database, ReadAt: timeOrNull(p.readAt),
		Sink: sinkJSON{
			Running: status.Running, Replica: status.Replica, Slot: orNull(status.Slot), AsOf: timeOrNull(status.AsOf),
			LagBytes: status.LagBytes,
		},
		Summaries: make([]summaryJSON, len(status.Summaries)),
	}
	if !status.AsOf.IsZero() {
		answer.Sink.LagSeconds = new(status.Lag.Seconds())
	}
	if status.Slot != "" && !status.Replica {
		answer.Sink.RetainedBytes = &status.RetainedBytes
	}
	for i, s := range status.Summaries {
		answer.Summaries[i] = summaryJSON{
			Name: s.Name, Table: s.Table, Call: s.Call, Count: s.Count, Filter: orNull(s.Where),
			GroupBy: orNull(s.GroupBy), Groups: s.Groups, MaxGroups: s.MaxGroups,
			WindowSeconds: orNull(s.Window.Seconds()), TimeColumn: orNull(s.Time),
			BucketSeconds: orNull(s.Bucket.Seconds()), KeepSeconds: orNull(s.Keep.Seconds()),
			Kind: s.Kind(), completenessJSON: describeCompleteness(s, status.AsOf, nil),
			Message: orNull(s.Message), CompleteSince: timeOrNull(s.CompleteSince), Skipped: s.Skipped,
			NextStep: orNull(completeness.NextStep(s)),
		}
	}
	return answer
}

func findSummary(status pgsink.Status, name string) (pgsink.SummaryStatus, error) {
	i := slices.IndexFunc(status.Summaries, func(s pgsink.SummaryStatus) bool { return s.Name == name })
	if i < 0 {
		return pgsink.SummaryStatus{}, unknownSummary(name)
	}
	return status.Summaries[i], nil
}

// orNull is nil for the zero value.
func orNull[T comparable](value T) *T {
	var zero T
	if value == zero {
		return nil
	}
	return &value
}

func timeOrNull(t time.Time) *string {
	if t.IsZero() {
		return nil
	}
	return new(t.UTC().Format(time.RFC3339Nano))
}
