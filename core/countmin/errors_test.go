package countmin_test

import (
	"bytes"
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/countmin"
)

func TestBadConfigs(t *testing.T) {
	t.Parallel()
	for config, want := range map[countmin.Config]error{
		{Method: 4}:                 core.ErrInvalid,
		{Width: -1}:                 core.ErrInvalid,
		{Depth: -1}:                 core.ErrInvalid,
		{Epsilon: math.NaN()}:       core.ErrInvalid,
		{Delta: 2}:                  core.ErrInvalid,
		{Width: 5, Epsilon: 0.1}:    core.ErrInvalid,
		{Depth: 5, Delta: 0.1}:      core.ErrInvalid,
		{Depth: 65}:                 core.ErrLimit,
		{Delta: 1e-28}:              core.ErrLimit,
		{Epsilon: 5e-324}:           core.ErrLimit,
		{Width: math.MaxInt}:        core.ErrLimit,
		{Width: 1e6 + 1, Depth: 10}: core.ErrLimit,
		{Width: 1e6, Depth: 10}:     nil,
		{Method: countmin.Augmented, Epsilon: 1e-6}: core.ErrLimit,
		{Delta: 1e-27}: nil,
	} {
		if _, err := countmin.New(config); !errors.Is(err, want) {
			t.Errorf("%+v: got %v; want %v", config, err, want)
		}
	}
}

func TestAFailureChangesNothing(t *testing.T) {
	t.Parallel()
	config := countmin.Config{Method: countmin.Conservative, Width: 10, Depth: 3}
	s := summarize(config, zipfRows(1, 500, 200, 1, one))
	before := stateOf(s)
	two, long := core.ColumnOf(core.Int(1), core.Int(2)), strings.Repeat("x", core.MaxItemBytes+1)
	other := func(config countmin.Config, weight int64) *countmin.Summary {
		return summarize(config, []row{{core.Int(1), core.Integer(weight)}})
	}
	join := func(parts ...*countmin.Summary) error {
		_, err := countmin.Join(parts...)
		return err
	}
	for name, c := range map[string]struct{ got, want error }{
		"negative":       {s.AddWeight(core.Int(1), core.Integer(-1)), core.ErrInvalid},
		"negative row":   {s.AddColumn(two, core.ColumnOf(core.Real(0.5), core.Real(-0.5))), core.ErrInvalid},
		"NaN":            {s.AddWeight(core.Int(1), core.Float(math.NaN())), core.ErrInvalid},
		"text weight":    {s.AddColumn(two, core.ColumnOf(core.Int(1), core.Text("x"))), core.ErrInvalid},
		"short weights":  {s.AddColumn(two, core.ColumnOf(core.Int(1))), core.ErrInvalid},
		"overflow":       {s.AddColumn(two, core.ColumnOf(core.Int(1), core.Int(math.MaxInt64))), core.ErrOverflow},
		"long item":      {s.Add(core.Text(long)), core.ErrLimit},
		"long string":    {s.AddStrings([]string{"a", long}), core.ErrLimit},
		"long row":       {s.AddColumn(core.ColumnOf(core.Int(1), core.Text(long)), nil), core.ErrLimit},
		"merge overflow": {s.Merge(other(config, math.MaxInt64)), core.ErrOverflow},
		"other depth": {
			s.Merge(other(countmin.Config{Method: config.Method, Width: 10, Depth: 4}, 1)),
			core.ErrMismatch,
		},
		"collation": {
			s.Merge(other(countmin.Config{Method: config.Method, Width: 10, Depth: 3, Collation: "ci"}, 1)),
			core.ErrMismatch,
		},
		"no parts":       {join(), core.ErrInvalid},
		"many parts":     {join(make([]*countmin.Summary, countmin.MaxShards+1)...), core.ErrLimit},
		"unrouted parts": {join(s, s), core.ErrMismatch},
	} {
		if !errors.Is(c.got, c.want) {
			t.Errorf("%s: got %v; want %v", name, c.got, c.want)
		}
	}
	if !bytes.Equal(stateOf(s), before) {
		t.Error("the summary changed")
	}
}
