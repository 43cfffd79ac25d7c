package main

import (
	"errors"
	"math"
	"strconv"
	"time"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/times"
)

const day = 24 * time.Hour

// A durationFlag takes what the SQL functions take, so also days and weeks.
type durationFlag time.Duration

func (d *durationFlag) Type() string { return "DURATION" }

func (d *durationFlag) Set(text string) error {
	seconds, err := times.ParseDuration("the duration", core.Text(text))
	if err != nil {
		return err
	}
	if seconds > (36500 * day).Seconds() {
		return errors.New("want at most 36500d")
	}
	// Zero would mean that the flag was left out.
	*d = durationFlag(max(math.Round(seconds*1e9), 1))
	return nil
}

// String uses the largest unit that divides the duration, and is empty for none.
func (d *durationFlag) String() string {
	span := time.Duration(*d)
	if span == 0 {
		return ""
	}
	for _, unit := range []struct {
		name string
		size time.Duration
	}{{"d", day}, {"h", time.Hour}, {"m", time.Minute}} {
		if span%unit.size == 0 {
			return strconv.FormatInt(int64(span/unit.size), 10) + unit.name
		}
	}
	return strconv.FormatFloat(span.Seconds(), 'f', -1, 64) + "s"
}

func formatDuration(d time.Duration) string { return (*durationFlag)(&d).String() }
