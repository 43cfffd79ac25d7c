package decay_test

import (
	"bytes"
	"errors"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/decay"
)

func TestAFailureChangesNothing(t *testing.T) {
	t.Parallel()
	config := decay.Config{K: 2, Tau: 60, At: time.Unix(epoch+100, 0)}
	s := summarize(config, stream(1, 100, 1, 50, mixedItem))
	before, a, now, one := must(s.MarshalBinary()), core.Text("a"), core.Int(epoch), core.Int(1)
	afterGoodRow := func(item, when, weight core.Item) error {
		return s.AddColumn(core.ColumnOf(a, item), core.ColumnOf(now, when), core.ColumnOf(one, weight))
	}
	mergeWith := func(other decay.Config) error { return s.Merge(must(decay.New(other))) }
	_, early := s.ReadAt(time.Unix(epoch-61, 0))
	for _, c := range []struct {
		err, kind error
		text      string
	}{
		{afterGoodRow(a, core.Text("noon"), one), core.ErrInvalid, "time is 'noon'"},
		{afterGoodRow(a, core.Int(epoch*1000), one), core.ErrInvalid, "unit=ms"},
		{afterGoodRow(a, core.Int(epoch+101), one), core.ErrInvalid,
			"at is 2024-03-01T10:01:40Z, before a row at 2024-03-01T10:01:41Z"},
		{afterGoodRow(a, now, core.Int(-1)), core.ErrInvalid, "weight is -1"},
		{afterGoodRow(a, now, core.Real(1e101)), core.ErrLimit, "scale the weights down"},
		{afterGoodRow(core.Text(strings.Repeat("x", core.MaxItemBytes+1)), now, one), core.ErrLimit, "over the limit"},
		{s.AddColumn(core.ColumnOf(a, a), core.ColumnOf(now), nil), core.ErrInvalid, "1 times for 2 items"},
		{s.AddColumn(core.ColumnOf(a), nil, nil), core.ErrInvalid, "no column of times"},
		{s.AddWeight(a, time.Unix(epoch, 0), math.NaN()), core.ErrInvalid, "weight is NaN"},
		{s.Add(a, time.Unix(1e12, 0)), core.ErrInvalid, "years 1 to 9999"},
		{early, core.ErrInvalid, "before a row"},
		{mergeWith(decay.Config{K: 9, Tau: 30}), core.ErrMismatch, "tau: 60 and 30"},
		{mergeWith(decay.Config{K: 9, Tau: 60, Width: 7}), core.ErrMismatch, "width: 4096 and 7"},
		{mergeWith(decay.Config{K: 9, Tau: 60, Depth: 7}), core.ErrMismatch, "depth: 3 and 7"},
		{mergeWith(decay.Config{K: 9, Tau: 60, Serial: true}), core.ErrMismatch, "parallel and serial"},
		{mergeWith(decay.Config{K: 9, Tau: 60, Collation: "ci"}), core.ErrMismatch, "binary and 'ci'"},
	} {
		if !errors.Is(c.err, c.kind) || !strings.Contains(c.err.Error(), c.text) {
			t.Errorf("got %v, want %v with %q", c.err, c.kind, c.text)
		}
	}
	if !bytes.Equal(must(s.MarshalBinary()), before) {
		t.Error("the summary changed")
	}
}

func TestBadConfigs(t *testing.T) {
	t.Parallel()
	for text, config := range map[string]decay.Config{
		"k is 0":         {Tau: 1},
		"tau is 0":       {K: 1},
		"tau is NaN":     {K: 1, Tau: math.NaN()},
		"capacity is 3":  {K: 2, Tau: 1, Capacity: 3},
		"width is -1":    {K: 1, Tau: 1, Width: -1},
		"depth is 17":    {K: 1, Tau: 1, Depth: 17},
		"min_rate is -1": {K: 1, Tau: 1, MinRate: -1},
	} {
		if _, err := decay.New(config); err == nil || !strings.Contains(err.Error(), text) {
			t.Errorf("got %v, want %q", err, text)
		}
	}
}

func TestMergingOverflowsWithAnError(t *testing.T) {
	t.Parallel()
	s := summarize(decay.Config{K: 1, Tau: 1e-9}, []row{{core.Int(1), epoch, decay.MaxWeight}})
	var err error
	for i := 0; i < 1000 && err == nil; i++ {
		err = s.Merge(s)
	}
	if rate := stored(s).Top(1)[0].Rate; !errors.Is(err, core.ErrOverflow) || math.IsInf(rate, 0) {
		t.Errorf("got %v and a rate of %v", err, rate)
	}
}
