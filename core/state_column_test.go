package core_test

import (
	"bytes"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/countmin"
	"github.com/freqsql/freqsql/core/decay"
	"github.com/freqsql/freqsql/core/hhh"
	"github.com/freqsql/freqsql/core/topk"
)

type storable[S any] interface {
	*S
	sql.Scanner
	driver.Valuer
	Merge(*S) error
	Clone() *S
	Rows() int64
	MarshalBinary() ([]byte, error)
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// keptItems has every kind of item whose bytes a summary keeps.
var keptItems = []core.Item{
	core.Text("short"), core.Text(strings.Repeat("long/", 40)), core.Blob([]byte{0, 255}), core.Real(1),
	must(core.Decimal("12345678901234567890123.5")), must(core.Decimal("9223372036854775808")),
}

func TestSummariesInColumns(t *testing.T) {
	t.Parallel()
	t.Run("topk", func(t *testing.T) {
		checkColumn(t, must(topk.New(topk.Config{K: 9})), (*topk.Summary).Add)
	})
	t.Run("countmin", func(t *testing.T) {
		checkColumn(t, must(countmin.New(countmin.Config{Method: countmin.Augmented})), (*countmin.Summary).Add)
	})
	t.Run("decay", func(t *testing.T) {
		add := func(s *decay.Summary, it core.Item) error { return s.Add(it, time.Unix(9, 0)) }
		checkColumn(t, must(decay.New(decay.Config{K: 9, Tau: 60})), add)
	})
	t.Run("hhh", func(t *testing.T) {
		config := hhh.Config{Phi: 0.1, Columns: []hhh.Hierarchy{hhh.Path}}
		add := func(s *hhh.Summary, it core.Item) error { return s.Add(core.Text(it.String())) }
		checkColumn(t, must(hhh.New(config)), add)
	})
}

func checkColumn[S any, P storable[S]](t *testing.T, full P, add func(P, core.Item) error) {
	for _, empty := range []P{nil, new(S), full} {
		if value, err := empty.Value(); value != nil || err != nil {
			t.Errorf("a summary of no rows gives %v, %v; want NULL", value, err)
		}
	}
	for _, item := range keptItems {
		if err := add(full, item); err != nil {
			t.Fatal(err)
		}
	}
	state := must(full.MarshalBinary())
	wantState := func(after string, s P, err error) {
		t.Helper()
		if got, _ := must(s.Value()).([]byte); err != nil || !bytes.Equal(got, state) {
			t.Errorf("after %s the state is %x (error: %v), want %x", after, got, err, state)
		}
	}

	s, buffer := P(new(S)), bytes.Clone(state)
	err := s.Scan(buffer)
	clear(buffer)
	wantState("the driver reuses its buffer", s, err)
	wantState("a scan of text", s, s.Scan(string(state)))

	otherKind := must(topk.New(topk.Config{K: 1})).MarshalBinary
	if _, isTopK := any(s).(*topk.Summary); isTopK {
		otherKind = must(countmin.New(countmin.Config{})).MarshalBinary
	}
	changedKind := bytes.Clone(state)
	changedKind[5] ^= 7
	for _, bad := range []struct {
		column any
		kind   error
		advice string
	}{
		{int64(1), core.ErrCorrupt, "want a BLOB"},
		{[]byte{}, core.ErrCorrupt, "not a state"},
		{"[]", core.ErrCorrupt, "core.Result"},
		{state[:len(state)-1], core.ErrCorrupt, "cut short"},
		{changedKind, core.ErrCorrupt, "checksum"},
		{must(otherKind()), core.ErrMismatch, fmt.Sprintf("%T", s)},
	} {
		if err := s.Scan(bad.column); !errors.Is(err, bad.kind) || !strings.Contains(err.Error(), bad.advice) {
			t.Errorf("Scan(%v) gives %v; want %v with %q", bad.column, err, bad.kind, bad.advice)
		}
		wantState("a failed scan", s, nil)
	}

	if err := s.Scan(nil); err != nil || s.Rows() != 0 {
		t.Errorf("NULL gives %d rows, %v", s.Rows(), err)
	}
	for _, item := range keptItems {
		err = errors.Join(err, add(s, item))
	}
	wantState("NULL and the same rows", s, err)

	zero := P(new(S))
	if err := zero.Scan(nil); err != nil {
		t.Fatal(err)
	}
	_, encodeErr := zero.MarshalBinary()
	errs := []error{add(zero, keptItems[0]), add(zero, core.Item{}), encodeErr, P(nil).Scan(state), P(nil).Scan(nil)}
	for _, err := range errs {
		if !errors.Is(err, core.ErrInvalid) {
			t.Errorf("a zero or nil summary gives %v, want ErrInvalid", err)
		}
	}
	wantState("merging empty summaries", s, errors.Join(s.Merge(zero), s.Merge(zero.Clone()), s.Merge(nil)))
	wantState("merging into the zero summary", zero, zero.Merge(s))
	wantState("adding to the merged copy", s, add(zero, keptItems[0]))
}

func TestZeroSummariesAnswerAsEmpty(t *testing.T) {
	t.Parallel()
	var top topk.Summary
	var prefixes hhh.Summary
	var decayed decay.Summary
	var cm countmin.Summary
	x := core.Text("x")
	listed := len(top.Top(3)) + len(must(top.HeavyHitters(0.1))) + len(must(prefixes.HeavyHitters(0.1))) +
		len(decayed.Top(3)) + len(must(decayed.Answer())) + len(must(must(decayed.ReadAt(time.Unix(9, 0))).Above(1, 3)))
	if listed != 0 {
		t.Errorf("%d items are listed", listed)
	}
	for i, n := range []core.Number{
		top.Estimate(x).High, top.Total(), top.MaxError(), must(prefixes.Estimate(x)).High, prefixes.Total(),
		prefixes.MaxError(),
		decayed.Estimate(x).High, core.Float(decayed.Read().Total()), cm.Estimate(x), cm.Total(), cm.MaxError(),
	} {
		if n.Float() != 0 {
			t.Errorf("answer %d is %v, want 0", i, n)
		}
	}
	column := core.ColumnOf(x)
	_, joinErr := countmin.Join(&cm, &cm)
	_, sketchErr := top.ToDataSketches()
	for i, err := range []error{
		top.AddInts([]int64{1}), top.AddStrings([]string{"x"}), top.AddColumn(column, nil), cm.AddInts([]int64{1}),
		cm.AddStrings([]string{"x"}), cm.AddColumn(column, nil),
		decayed.AddColumn(column, core.ColumnOf(core.Int(1)), nil), joinErr, sketchErr,
	} {
		if !errors.Is(err, core.ErrInvalid) {
			t.Errorf("call %d gives %v, want ErrInvalid", i, err)
		}
	}
}
