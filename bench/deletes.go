package main

import (
	"errors"
	"fmt"
	"maps"
	"net/netip"
	"slices"

	"github.com/freqsql/freqsql/bench/internal/report"
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/hhh"
	"github.com/freqsql/freqsql/core/topk"
	"github.com/freqsql/freqsql/internal/testkit/synthetic"
)

const (
	liveRows   = 100_000
	deletesPhi = 0.01
)

func benchDeletes() {
	report.Header("Zipf", "row deleted", "inserts", "true top 100 found", "largest error", "100th count", "`max_error`",
		"`heavy_hitters`", "`hhh_prefix`")
	for _, skew := range []float64{0.8, 1.1} {
		stream := synthetic.Zipf(1, liveRows+20_000_000, 1_000_000, skew)
		for _, victim := range []synthetic.Victim{synthetic.Oldest, synthetic.Random} {
			table := newChurnedTable()
			inserts := -liveRows
			for key, sign := range synthetic.Churn(stream, liveRows, victim) {
				table.change(key, sign)
				if sign < 0 {
					continue
				}
				inserts++
				if inserts == 1_000_000 || inserts == 4_000_000 || inserts == 20_000_000 {
					report.Row("%v | %s | %dM | %s", skew, victim, inserts/1_000_000, table.scores())
				}
			}
		}
	}
}

// A churnedTable gives the same changes to an exact count and to each summary. Its keys are also IPv4 addresses.
type churnedTable struct {
	counts        map[int64]int64
	top           *topk.Summary
	hitters       *topk.Summary
	prefixes      *hhh.Summary
	keys, weights core.Column
}

func newChurnedTable() *churnedTable {
	return &churnedTable{
		counts:   map[int64]int64{},
		top:      report.Must(topk.New(topk.Config{K: topItems})),
		hitters:  report.Must(topk.New(topk.Config{Phi: deletesPhi})),
		prefixes: report.Must(hhh.New(hhh.Config{Phi: deletesPhi})),
	}
}

func (t *churnedTable) change(key, sign int64) {
	t.counts[key] += sign
	if t.counts[key] == 0 {
		delete(t.counts, key)
	}
	t.keys.Append(core.Int(key))
	t.weights.Append(core.Int(sign))
	if t.keys.Len() == 4096 {
		t.flush()
	}
}

func (t *churnedTable) flush() {
	report.Check(t.top.AddColumn(&t.keys, &t.weights))
	report.Check(t.hitters.AddColumn(&t.keys, &t.weights))
	report.Check(t.prefixes.AddColumns([]*core.Column{&t.keys}, &t.weights))
	t.keys.Reset()
	t.weights.Reset()
}

func (t *churnedTable) scores() string {
	t.flush()
	sorted := slices.Sorted(maps.Values(t.counts))
	exact := truth[int64]{t.counts, sorted[len(sorted)-topItems]}
	listed := map[int64]int64{}
	for _, e := range t.top.Top(topItems) {
		listed[e.Item.Int()] = e.Count.Int()
	}
	recall, largestError := exact.score(listed)
	return fmt.Sprintf("%d | %d | %d | %v | %s | %s", recall, largestError, exact.cutoff, t.top.MaxError(),
		t.scoreHitters(t.hitters), t.scorePrefixes(t.prefixes))
}

func (t *churnedTable) scoreHitters(s *topk.Summary) string {
	entries, err := s.HeavyHitters(deletesPhi)
	estimate := func(key int64) int64 { return s.Estimate(core.Int(key)).Count.Int() }
	return scoreHeavy(t.counts, len(entries), err, estimate)
}

func (t *churnedTable) scorePrefixes(s *hhh.Summary) string {
	counts := map[string]int64{}
	for key, count := range t.counts {
		address := netip.AddrFrom4([4]byte{byte(key >> 24), byte(key >> 16), byte(key >> 8), byte(key)})
		for bits := 0; bits <= 32; bits += 8 {
			counts[report.Must(address.Prefix(bits)).String()] += count
		}
	}
	entries, err := s.HeavyHitters(deletesPhi)
	estimate := func(prefix string) int64 { return report.Must(s.Estimate(core.Text(prefix))).Count.Int() }
	return scoreHeavy(counts, len(entries), err, estimate)
}

// scoreHeavy gives the length of an answer, and the largest error in the count of a key that is truly heavy.
func scoreHeavy[Key comparable](counts map[Key]int64, listed int, err error, estimate func(Key) int64) string {
	var largestError int64
	for key, count := range counts {
		if count >= deletesPhi*liveRows {
			got := estimate(key)
			largestError = max(largestError, got-count, count-got)
		}
	}
	if errors.Is(err, core.ErrImprecise) {
		return fmt.Sprintf("refused, off by %d", largestError)
	}
	report.Check(err)
	return fmt.Sprintf("%d listed, off by %d", listed, largestError)
}
