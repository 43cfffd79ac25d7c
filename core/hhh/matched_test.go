package hhh_test

import (
	"errors"
	"fmt"
	"net/netip"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/hhh"
	"github.com/freqsql/freqsql/internal/testkit/synthetic"
)

func addressOf(key int64) string {
	if key%7 == 0 {
		return fmt.Sprintf("2001:db8:%x::%x", key%3, key%60000)
	}
	return fmt.Sprintf("10.%d.%d.%d", key%5, key/5%200, key/1000%250)
}

// replaceRows inserts rows, and deletes each again once so many later ones have come. It returns those that are left.
func replaceRows(t *testing.T, s *hhh.Summary, keys []int64, live int, weight func(row int) core.Number) map[int]int64 {
	var items, weights core.Column
	left := map[int]int64{}
	for row, key := range keys {
		items.Append(core.Text(addressOf(key)))
		weights.Append(weight(row).Item())
		left[row] = key
		if gone := row - live; gone >= 0 {
			items.Append(core.Text(addressOf(keys[gone])))
			if w := weight(gone); w.IsFloat() {
				weights.Append(core.Real(-w.Float()))
			} else {
				weights.Append(core.Int(-w.Int()))
			}
			delete(left, gone)
		}
	}
	if err := s.AddColumns([]*core.Column{&items}, &weights); err != nil {
		t.Fatal(err)
	}
	return left
}

func TestMatchedPrefixesFollowTheLiveRows(t *testing.T) {
	t.Parallel()
	for name, weight := range map[string]func(int) core.Number{
		"ones":   func(int) core.Number { return core.Integer(1) },
		"prices": func(row int) core.Number { return core.Float(float64(1+row%997) / 100) },
	} {
		const phi = 0.01
		s := must(hhh.New(hhh.Config{Phi: phi, Capacity: 400, MatchedDeletes: true}))
		left := replaceRows(t, s, synthetic.Zipf(1, 60_000, 100_000, 0.8), 5000, weight)
		plain := must(hhh.New(hhh.Config{Phi: phi}))
		if err := plain.Add(core.Text("192.0.2.1")); err != nil {
			t.Fatal(err)
		}
		doubled, plainFirst, plainLast := s.Clone(), plain.Clone(), s.Clone()
		if err := errors.Join(doubled.Merge(s), plainFirst.Merge(s), plainLast.Merge(plain)); err != nil {
			t.Fatal(err)
		}
		for s, copies := range map[*hhh.Summary]float64{s: 1, doubled: 2, plainFirst: 1, plainLast: 1} {
			stored := must(hhh.Decode(must(s.MarshalBinary())))
			entries := must(stored.HeavyHitters(4 * phi))
			isPlain := s == plainFirst || s == plainLast
			if stored.Config().MatchedDeletes == isPlain || len(entries) < 5 {
				t.Fatalf("%s: %+v lists %v", name, stored.Config(), entries)
			}
			for _, e := range entries {
				prefix, want := netip.MustParsePrefix(e.Prefix[0]), 0.0
				for row, key := range left {
					if prefix.Contains(netip.MustParseAddr(addressOf(key))) {
						want += copies * weight(row).Float()
					}
				}
				if prefix.Bits() > 0 && (e.Low.Float() > want+1e-6 || e.High.Float() < want-1e-6) {
					t.Errorf("%s: %v weighs %v, but has %+v", name, prefix, want, e.Bounds)
				}
			}
		}
		must(s.HeavyHitters(phi))
	}
}

func TestAnUnmatchedDeleteFailsTheSummary(t *testing.T) {
	t.Parallel()
	s := must(hhh.New(hhh.Config{Phi: 0.1, MatchedDeletes: true}))
	err := errors.Join(s.AddWeight(core.Integer(5), core.Text("10.0.0.1")),
		s.AddWeight(core.Integer(-1), core.Text("10.0.0.2")))
	if err != nil {
		t.Fatal(err)
	}
	_, answerErr := s.HeavyHitters(0.1)
	_, stateErr := s.MarshalBinary()
	for _, err := range []error{answerErr, stateErr} {
		if !errors.Is(err, core.ErrUnmatched) || !strings.Contains(err.Error(), "'10.0.0.2/32'") {
			t.Errorf("got %v", err)
		}
	}
}
