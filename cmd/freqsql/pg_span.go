package main

import (
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/freqsql/freqsql/internal/times"
	"github.com/freqsql/freqsql/pgsink"
)

// A timeFlag is the zero time unless it was given.
type timeFlag time.Time

func (t *timeFlag) Type() string { return "TIME" }

func (t *timeFlag) String() string { return formatTime(time.Time(*t), time.RFC3339Nano) }

func (t *timeFlag) Set(text string) error {
	instant, ok := times.ParseISO(text)
	if !ok || !instant.Valid() {
		return errors.New(
			"want a date or an ISO time, such as 2024-03-01, '2024-03-01 10:00' or 2024-03-01T10:00:00+02:00")
	}
	if instant.Time().IsZero() {
		return errors.New("want a time after 0001-01-01")
	}
	*t = timeFlag(instant.Time())
	return nil
}

// A span is what --from and --to ask for. An end that is zero is open.
type span struct{ from, to time.Time }

func (s *span) addFlags(cmd *cobra.Command) {
	cmd.Flags().Var((*timeFlag)(&s.from), "from", "merge the buckets from this time on")
	cmd.Flags().Var((*timeFlag)(&s.to), "to", "merge the buckets before this time")
}

func (s span) isGiven() bool { return !s.from.IsZero() || !s.to.IsZero() }

func (s span) String() string {
	from, to := formatTime(s.from, time.RFC3339Nano), formatTime(s.to, time.RFC3339Nano)
	switch {
	case from == "":
		return "before " + to
	case to == "":
		return "from " + from + " on"
	}
	return "from " + from + " to " + to
}

// spanNotes says how the period that an answer covers differs from what its reader may expect.
func spanNotes(summary pgsink.Definition, asked span, merged pgsink.Span) (notes []string) {
	if summary.Bucket == 0 {
		return nil
	}
	bucket := formatDuration(summary.Bucket)
	if !asked.isGiven() {
		return []string{fmt.Sprintf("this is the current bucket of %s; --from and --to merge any span", bucket)}
	}
	if !merged.From.Equal(asked.from) || !merged.To.Equal(asked.to) {
		notes = append(notes, fmt.Sprintf("the span was widened to whole buckets of %s: %v",
			bucket, span{merged.From, merged.To}))
	}
	if merged.From.Before(merged.KeptFrom) {
		notes = append(notes, fmt.Sprintf("buckets are kept for %s, so nothing before %s is counted",
			formatDuration(summary.Keep), formatTime(merged.KeptFrom, time.RFC3339)))
	}
	return notes
}
