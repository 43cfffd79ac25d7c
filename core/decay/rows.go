package decay

import (
	"cmp"
	"math"
	"slices"
	"sync"
	"unsafe"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/internal/keyset"
	"github.com/freqsql/freqsql/internal/times"
	"github.com/freqsql/freqsql/internal/weights"
)

// An event is a row that has been checked and is to be counted.
type event struct {
	time   times.Instant
	weight float64
	row    int
}

var eventBuffers = sync.Pool{New: func() any { return new([]event) }}

// readEvents appends the rows that have no NULL.
func readEvents(events []event, items, timeColumn, weightColumn *core.Column, unit times.Unit) ([]event, error) {
	if err := cmp.Or(weights.SameLength("times", timeColumn, items.Len()),
		weights.SameLength("weights", weightColumn, items.Len()), keyset.CheckColumn(items)); err != nil {
		return nil, err
	}
	events = slices.Grow(events, items.Len())
	for row, kind := range items.Kinds {
		timeKind := timeColumn.Kinds[row]
		if kind == core.KindNull || timeKind == core.KindNull || weights.IsNull(weightColumn, row) {
			continue
		}
		var err error
		t, weight := times.FromInt(int64(timeColumn.Words[row]), unit), 1.0
		if timeKind != core.KindInt || !t.Valid() {
			t, err = timeAt(timeColumn, row, unit)
			if err != nil {
				return nil, err
			}
		}
		if weightColumn != nil {
			weight, err = weightAt(weightColumn, row)
			if err != nil {
				return nil, err
			}
		}
		events = append(events, event{t, weight, row})
	}
	return events, nil
}

func timeAt(c *core.Column, row int, unit times.Unit) (times.Instant, error) {
	if c.Kinds[row] == core.KindText { // spares a copy
		text := c.BytesAt(row)
		if t, ok := times.ParseText(unsafe.String(unsafe.SliceData(text), len(text))); ok {
			return t, nil
		}
	}
	return times.Parse("time", c.At(row), unit)
}

func weightAt(c *core.Column, row int) (float64, error) {
	weight, err := weights.At(c, row)
	if err != nil {
		return 0, err
	}
	return weight.Float(), checkWeight(weight)
}

func checkWeight(weight core.Number) error {
	switch w := weight.Float(); {
	case w >= 0 && w <= MaxWeight:
		return nil
	case math.IsNaN(w) || math.IsInf(w, 0):
		return fault.New(core.ErrInvalid, "weight is %v; want a finite number", w)
	case w < 0:
		return fault.New(core.ErrInvalid,
			"weight is %v; want 0 or more, since a decayed count cannot subtract: leave such rows out", weight)
	}
	return fault.New(core.ErrLimit, "weight is %v; want at most %v: scale the weights down", weight, MaxWeight)
}

// checkAt refuses to read counts before a row that they include. It allows a
// microsecond, since a real of Unix seconds and its text can differ by a quarter of one.
func checkAt(at, row times.Instant) error {
	if row.Since(at) < 1e-6 {
		return nil
	}
	return fault.New(core.ErrInvalid, "at is %v, before a row at %v; "+
		"want no earlier than the newest row, which may be later still, or leave the later rows out", at, row)
}
