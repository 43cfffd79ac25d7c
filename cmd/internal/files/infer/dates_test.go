package infer

import (
	"testing"
	"time"

	"github.com/freqsql/freqsql/internal/times"
)

// FuzzDate holds that every spelling of an instant gives it back, and that SQL can read any date that is rewritten.
func FuzzDate(f *testing.F) {
	f.Add(uint32(1709633100), "5-mar-24 1:02:03,5 pm +01")
	f.Fuzz(func(t *testing.T, seconds uint32, text string) {
		instant := time.Unix(int64(seconds), 0).UTC()
		for layout, o := range map[string]order{
			"02.01.2006 15:04:05": dayFirst, "1/2/2006 3:04:05 PM": monthFirst, "2006/1/2 15:04:05": monthFirst,
			"January 2, 2006 15:04:05": dayFirst, time.RFC1123Z: monthFirst,
		} {
			d, ok := parseDate(instant.Format(layout))
			if got, _ := times.ParseISO(d.iso(o)); !ok || got.Seconds != instant.Unix() {
				t.Fatalf("%s became %s", instant.Format(layout), d.iso(o))
			}
		}
		// An offset can carry the first and last year out of range.
		if d, ok := parseDate(text); ok && d.exists(dayFirst) && d.year > 1 && d.year < 9999 {
			if _, ok := times.ParseISO(d.iso(dayFirst)); !ok {
				t.Fatalf("%q became %q", text, d.iso(dayFirst))
			}
		}
	})
}
