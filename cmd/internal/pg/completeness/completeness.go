// Package completeness says whether a Postgres summary's numbers may lack rows, and what mends that.
package completeness

import (
	"fmt"
	"time"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/pgsink"
)

// IsIncomplete reports whether rows were skipped, or a gap lies in the time that the numbers cover.
// spanStart is where the merged buckets begin, or nil if the numbers are the current ones at asOf.
func IsIncomplete(s pgsink.SummaryStatus, asOf time.Time, spanStart *time.Time) bool {
	switch {
	case s.Skipped > 0:
		return true
	case s.CompleteSince.IsZero():
		return false
	case s.Time != "": // a change that was missed may have had any time of its own
		return true
	case spanStart != nil:
		return spanStart.Before(s.CompleteSince)
	case s.Bucket != 0:
		return asOf.UnixMicro()/s.Bucket.Microseconds() <= s.CompleteSince.UnixMicro()/s.Bucket.Microseconds()
	case s.Window != 0:
		return asOf.Sub(s.CompleteSince) <= s.Window+s.Window/20 // a window is kept in twentieths
	}
	return true
}

// NextStep says what to do about a summary whose message gives only a cause.
func NextStep(s pgsink.SummaryStatus) string {
	switch {
	case s.State == pgsink.Failed:
		return fmt.Sprintf("once the cause is gone, if %s stays failed, run 'freqsql pg rebuild'",
			core.Text(s.Name).Quoted())
	case !s.CompleteSince.IsZero() && s.Count == pgsink.Inserts && (s.Time != "" || s.Window == 0 && s.Bucket == 0):
		return fmt.Sprintf("%s has a gap; if its table still has the rows, 'freqsql pg rebuild' counts them again",
			core.Text(s.Name).Quoted())
	}
	return ""
}
