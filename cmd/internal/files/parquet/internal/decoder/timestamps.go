package decoder

import (
	"math"
	"time"
)

// spellTimestamps is convert for timestamps. Those of a log mostly share their day with the one before,
// so it goes to the calendar only when the day changes.
func (s *scalar) spellTimestamps(to *Column, stored []uint64) error {
	const dayBytes, lastSecond = len(time.DateOnly + " "), 253_402_300_799 // of the year 9999
	var day [dayBytes]byte
	var dayStart, dayEnd int64 // in ticks
	text, nanosPerTick := to.Text, 1e9/s.perSecond
	for i, word := range stored {
		ticks, start := int64(word), len(text)
		switch {
		case i > 0 && word == stored[i-1]:
			to.Words[i] = to.Words[i-1]
			continue
		case dayStart <= ticks && ticks < dayEnd:
			text = appendClock(append(text, day[:]...), uint64((ticks-dayStart)*nanosPerTick), s.isUTC)
		default:
			var err error
			text, err = s.appendText(text, word, nil)
			if err != nil {
				return err
			}
			perDay := secondsPerDay * s.perSecond
			if ticks >= 0 && ticks/s.perSecond <= lastSecond && ticks < math.MaxInt64-perDay {
				day, dayStart = [dayBytes]byte(text[start:]), ticks-ticks%perDay
				dayEnd = dayStart + perDay
			}
		}
		to.Words[i] = uint64(start)<<32 | uint64(len(text)-start)
	}
	to.Text, to.IsTidy = text, true
	return nil
}

// appendClock writes what appendTimestamp does after the day, given the nanoseconds since midnight.
func appendClock(dst []byte, nanos uint64, isUTC bool) []byte {
	seconds, fraction := uint32(nanos/1e9), uint32(nanos%1e9)
	dst = append(appendTwoDigits(dst, seconds/3600), ':')
	dst = append(appendTwoDigits(dst, seconds/60%60), ':')
	dst = appendTwoDigits(dst, seconds%60)
	if fraction > 0 {
		dst = append(dst, '.')
		for ; fraction > 0; fraction = fraction % 1e7 * 100 {
			dst = appendTwoDigits(dst, fraction/1e7)
		}
		if dst[len(dst)-1] == '0' {
			dst = dst[:len(dst)-1]
		}
	}
	if isUTC {
		dst = append(dst, "+00:00"...)
	}
	return dst
}

func appendTwoDigits(dst []byte, n uint32) []byte { return append(dst, byte('0'+n/10), byte('0'+n%10)) }
