package continuous_test

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/continuous"
	"github.com/freqsql/freqsql/internal/testkit/synthetic"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func stream(seed uint64, rows, keys int, skew float64) []core.Item {
	items := make([]core.Item, rows)
	for i, key := range synthetic.Zipf(seed, rows, keys, skew) {
		key += int64(i * 3 / rows) // the hot items change twice
		digits := fmt.Sprint(key)
		items[i] = []core.Item{
			core.Int(key), core.Real(float64(key) + 0.5), core.Text(digits), core.Blob([]byte(digits)),
			core.Text(digits + strings.Repeat("long", 9)),
		}[key%5]
	}
	return items
}

type members = map[core.Item]bool

func membersOf(entries []core.Entry) members {
	m := members{}
	for _, e := range entries {
		m[e.Item] = true
	}
	return m
}

func TestReplayEqualsAskingAfresh(t *testing.T) {
	t.Parallel()
	configs := []continuous.Config{
		{K: 1, Capacity: 1}, {K: 4, Phi: 0.3, Capacity: 4}, {Phi: 1, Capacity: 2}, {K: 5, Phi: 0.07, Capacity: 15},
		{K: 10, Phi: 0.03, Capacity: 48}, {K: 3, Phi: 0.1},
	}
	for seed, config := range configs {
		for _, skew := range []float64{0, 1, 2} {
			for _, interval := range []int{1, 7, 200} {
				s, truth := must(continuous.New(config)), map[core.Item]int64{core.Text("never"): 0}
				sets := map[continuous.Set]members{continuous.Top: {}, continuous.Frequent: {}}
				for i, item := range stream(uint64(seed), 900, 40, skew) {
					truth[item]++
					if (i+1)%interval != 0 {
						must(0, s.Count(item))
						continue
					}
					for _, e := range must(s.Add(item)) {
						if sets[e.Set][e.Item] == e.Entered {
							t.Fatalf("%+v, row %d: %v changes nothing", config, i, e)
						}
						delete(sets[e.Set], e.Item)
						if e.Entered {
							sets[e.Set][e.Item] = true
						}
						if len(sets[continuous.Top]) > config.K {
							t.Fatalf("%+v, row %d: %v overfills the top", config, i, e)
						}
					}
					sameTop := maps.Equal(sets[continuous.Top], membersOf(s.Top()))
					if !sameTop || !maps.Equal(sets[continuous.Frequent], membersOf(s.Frequent())) {
						t.Fatalf("%+v, row %d: replay gives %v, but asking %v and %v",
							config, i, sets, s.Top(), s.Frequent())
					}
					checkAnswers(t, s, truth)
				}
			}
		}
	}
}

func checkAnswers(t *testing.T, s *continuous.Summary, truth map[core.Item]int64) {
	t.Helper()
	config, top, frequent := s.Config(), s.Top(), s.Frequent()
	inTop, inFrequent := membersOf(top), membersOf(frequent)
	reaches := func(n int64) bool { return config.Phi != 0 && float64(n)/float64(s.Rows()) >= config.Phi }
	var rival int64
	for item, want := range truth {
		b := s.Estimate(item)
		low, high := b.Low.Int(), b.High.Int()
		outOfBounds := low > want || high < want
		if outOfBounds || high-low > s.Rows()/int64(config.Capacity) || inFrequent[item] != reaches(high) {
			t.Fatalf("%+v: %v came %d times in %d, but has %v; frequent: %v",
				config, item, want, s.Rows(), b, inFrequent[item])
		}
		if !inTop[item] {
			rival = max(rival, high)
		}
	}
	if len(top) != min(config.K, len(truth)-1) {
		t.Fatalf("%+v: the top has %d of %d items", config, len(top), len(truth)-1)
	}
	for _, e := range top {
		if e.High.Int() < rival || e.Certain != (e.Low.Int() >= rival) {
			t.Fatalf("%+v: %v is in the top, and an item left out may have %d", config, e, rival)
		}
	}
	for _, e := range frequent {
		if e.Certain != reaches(e.Low.Int()) {
			t.Fatalf("%+v: %v is wrong about being certain", config, e)
		}
	}
}

func TestWarmSummaryDoesNotAllocate(t *testing.T) {
	// Not parallel: it measures the memory of the whole process.
	s, items := must(continuous.New(continuous.Config{K: 10, Phi: 0.02, Capacity: 96})), stream(1, 20_000, 5000, 0.8)
	if n := testing.AllocsPerRun(2, func() {
		for _, item := range items {
			must(s.Add(item))
		}
	}); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func TestOddInput(t *testing.T) {
	t.Parallel()
	invalid := []continuous.Config{{}, {K: -1}, {Phi: math.NaN()}, {K: 5, Capacity: 4}, {Phi: 0.1, Capacity: 10}}
	for _, config := range invalid {
		if _, err := continuous.New(config); !errors.Is(err, core.ErrInvalid) {
			t.Errorf("%+v: %v", config, err)
		}
	}
	s := must(continuous.New(continuous.Config{K: 2, Phi: 0.5}))
	if _, err := s.Add(core.Text(strings.Repeat("x", core.MaxItemBytes+1))); !errors.Is(err, core.ErrLimit) {
		t.Errorf("an item over the limit: %v", err)
	}
	if events := must(s.Add(core.Item{})); len(events) != 0 || s.Rows() != 0 {
		t.Errorf("NULL gave %v and %d rows", events, s.Rows())
	}
	must(s.Add(core.Int(1)))
	if events := must(s.Add(core.Real(1))); len(events) != 0 || s.Estimate(core.Int(1)).Low.Int() != 2 {
		t.Errorf("1 and 1.0 are two items: %v", s.Top())
	}
}
