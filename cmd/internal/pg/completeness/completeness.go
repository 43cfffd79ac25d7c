// Package completeness says whether a Postgres summary's numbers may lack rows.
package completeness

import (
	"time"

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
