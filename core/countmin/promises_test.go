package countmin_test

import (
	"bytes"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/countmin"
	"github.com/freqsql/freqsql/internal/testkit/synthetic"
)

func randomCase(seed uint64) (*rand.Rand, countmin.Config, []row) {
	r := rand.New(rand.NewPCG(seed, 2))
	method := append(methods, countmin.FCM, countmin.Augmented, countmin.Augmented)[r.IntN(7)]
	config := countmin.Config{Method: method, Width: 1 + r.IntN(1<<r.IntN(9)), Depth: 1 + r.IntN(18)}
	weight := []func(*rand.Rand) core.Number{one, several, quarters, large}[r.IntN(4)]
	rows := zipfRows(seed, 1+r.IntN(2000), 1+r.IntN(1000), 2*r.Float64(), weight)
	if r.IntN(2) == 0 { // the hot items change midway
		for i := range rows[:len(rows)/2] {
			rows[i].item = core.Text("early " + rows[i].item.String())
		}
	}
	if config.Method != countmin.Conservative && r.IntN(2) == 0 {
		rows = withDeletes(r, rows, []float64{0.002, 0.3, 0.95, 1}[r.IntN(4)])
	}
	return r, config, rows
}

func TestNeverBelowTheTruth(t *testing.T) {
	t.Parallel()
	for seed := range uint64(600) {
		r, config, rows := randomCase(seed)
		truth := truthOf(rows)
		meanError(t, summarize(config, rows), truth)

		// Pieces of the stream, some sharded, some stored, merged or added in turn.
		whole := must(countmin.New(config))
		for piece := range slices.Chunk(rows, 1+len(rows)/(1+r.IntN(6))) {
			switch r.IntN(4) {
			case 0:
				succeed(whole.AddColumn(columns(piece)))
			case 1:
				succeed(whole.Merge(summarize(config, piece)))
			default:
				shards := []int{2, 3, 4, 6, 12}[r.IntN(5)]
				succeed(whole.Merge(must(countmin.Decode(stateOf(partitioned(config, piece, shards))))))
			}
		}
		stored := must(countmin.Decode(stateOf(whole)))
		if meanError(t, stored, truth) > 1.000001*meanError(t, whole, truth) {
			t.Fatalf("seed %d: storing the summary raised its error", seed)
		}
		if want := summarize(config, rows); whole.Rows() != want.Rows() || whole.Total().Compare(want.Total()) != 0 {
			t.Fatalf("seed %d: %d rows of weight %v; want %d of %v",
				seed, whole.Rows(), whole.Total(), want.Rows(), want.Total())
		}
	}
}

func TestBatchSizesDoNotChangeTheState(t *testing.T) {
	t.Parallel()
	for seed := range uint64(150) {
		r, config, rows := randomCase(seed)
		singly, batched := must(countmin.New(config)), summarize(config, rows)
		batched.Reset()
		for _, row := range rows {
			succeed(singly.AddWeight(row.item, row.weight))
		}
		for batch := range slices.Chunk(rows, 1+r.IntN(300)) {
			succeed(batched.AddColumn(columns(batch)))
		}
		want := stateOf(singly)
		if !bytes.Equal(stateOf(batched), want) || !bytes.Equal(stateOf(summarize(config, rows)), want) {
			t.Fatalf("seed %d: the state depends on the batches", seed)
		}
	}
}

func TestSlicesCountAsItemsDo(t *testing.T) {
	t.Parallel()
	keys := synthetic.Zipf(1, 20_000, 5000, 1.1)
	texts := synthetic.Text(keys)
	config := countmin.Config{Width: 100}
	singly, sliced := must(countmin.New(config)), must(countmin.New(config))
	for _, key := range keys {
		succeed(singly.Add(core.Real(float64(key))))
	}
	for _, text := range texts {
		succeed(singly.Add(core.Text(text)))
	}
	succeed(sliced.AddInts(keys))
	succeed(sliced.AddStrings(texts))
	if !bytes.Equal(stateOf(singly), stateOf(sliced)) {
		t.Error("the states differ")
	}
}

func TestExactWhileTheItemsAreFew(t *testing.T) {
	t.Parallel()
	rows := zipfRows(1, 20_000, 4000, 0.5, several)
	for _, method := range methods {
		config := countmin.Config{Method: method}
		s := summarize(config, rows[:10_000])
		succeed(s.Merge(must(countmin.Decode(stateOf(summarize(config, rows[10_000:]))))))
		if mean := meanError(t, s, truthOf(rows)); mean != 0 || s.MaxError().Int() != 0 {
			t.Errorf("%v: mean error %v and MaxError %v; want 0", method, mean, s.MaxError())
		}
	}
}

func TestRowsThatCameAndWentCostNothing(t *testing.T) {
	t.Parallel()
	const window = 100
	s := must(countmin.New(countmin.Config{}))
	for i := range int64(50_000) {
		succeed(s.Add(core.Int(i)))
		if i >= window {
			succeed(s.AddWeight(core.Int(i-window), core.Integer(-1)))
		}
	}
	if size := len(stateOf(s)); size > 10*window {
		t.Errorf("a window of %d items has a state of %d bytes", window, size)
	}
}

func TestMaxErrorHoldsAsOftenAsPromised(t *testing.T) {
	t.Parallel()
	rows := zipfRows(1, 50_000, 20_000, 1.1, one)
	truth := truthOf(rows)
	for _, method := range methods {
		s, misses := summarize(countmin.Config{Method: method, Epsilon: 0.01, Delta: 0.01}, rows), 0
		for item, count := range truth {
			if s.Estimate(item).Float()-count > s.MaxError().Float() {
				misses++
			}
		}
		if bound := s.MaxError().Int(); bound > 500 || misses > len(truth)/100 {
			t.Errorf("%v: %d of %d estimates miss the bound of %d", method, misses, len(truth), bound)
		}
	}
}

func TestFCMBeatsPlainInThePapersTable(t *testing.T) {
	t.Parallel()
	for _, skew := range []float64{1.1, 1.5} {
		rows := zipfRows(1, 200_000, 50_000, skew, one)
		truth := truthOf(rows)
		errorOf := func(method countmin.Method) float64 {
			return meanError(t, summarize(countmin.Config{Method: method, Width: 31, Depth: 17}, rows), truth)
		}
		plain := errorOf(countmin.Plain)
		if errorOf(countmin.FCM) > 0.8*plain || errorOf(countmin.Conservative) > 0.8*plain {
			t.Errorf("Zipf %v: FCM errs by %.0f, conservative by %.0f and plain by %.0f",
				skew, errorOf(countmin.FCM), errorOf(countmin.Conservative), plain)
		}
	}
}

func TestShardsLowerTheErrorAndFoldToTheirDivisor(t *testing.T) {
	t.Parallel()
	config, rows := countmin.Config{Width: 31, Depth: 5}, zipfRows(1, 20_000, 10_000, 1.1, one)
	truth := truthOf(rows)
	single, eight := meanError(t, summarize(config, rows), truth), meanError(t, partitioned(config, rows, 8), truth)
	if eight > single/4 {
		t.Errorf("eight shards err by %.1f and one by %.1f", eight, single)
	}
	cases := []struct{ rows, a, b, want int }{
		{10_000, 4, 6, 2}, {10_000, 4, 4, 4}, {10_000, 3, 1, 1}, {5, 1, 4, 4}, {5, 3, 4, 4},
	}
	for _, c := range cases {
		a, b := partitioned(config, rows[:c.rows], c.a), partitioned(config, rows[c.rows:], c.b)
		reversed := b.Clone()
		succeed(reversed.Merge(a))
		succeed(a.Merge(b))
		for _, s := range []*countmin.Summary{a, reversed} {
			meanError(t, s, truth)
			if s.Shards() != c.want {
				t.Errorf("%+v: %d shards", c, s.Shards())
			}
		}
	}
}

func TestMergeLeavesTheOtherAndTakesItself(t *testing.T) {
	t.Parallel()
	config, rows := countmin.Config{Width: 31, Depth: 5}, zipfRows(1, 3000, 1000, 1.1, one)
	s, other := summarize(config, []row{{core.Int(1), core.Float(0.5)}}), summarize(config, rows)
	before := stateOf(other)
	succeed(s.Merge(other))
	succeed(s.Merge(s))
	meanError(t, s, truthOf(slices.Concat(rows, rows)))
	if !bytes.Equal(stateOf(other), before) || s.Total() != core.Float(6001) {
		t.Errorf("the other summary changed, or the total %v is not 6001.0", s.Total())
	}
}

func allocatedBy(job func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	job()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestSmallGroupsStayCheap(t *testing.T) {
	// Not parallel: it measures the memory of the whole process.
	const groups = 1000
	items := core.ColumnOf(core.Text("a"), core.Text("b"), core.Text("c"))
	bytes := allocatedBy(func() {
		for range groups {
			succeed(must(countmin.New(countmin.Config{Width: 1_000_000})).AddColumn(items, nil))
		}
	})
	if bytes > 400*groups {
		t.Errorf("a group of three rows takes %d bytes", bytes/groups)
	}
}

func BenchmarkEstimate(b *testing.B) {
	keys := synthetic.Zipf(1, 1<<18, 1_000_000, 1.1)
	for _, method := range methods {
		s := must(countmin.New(countmin.Config{Method: method}))
		succeed(s.AddInts(keys))
		s = must(countmin.Decode(stateOf(s)))
		b.Run(method.String(), func(b *testing.B) {
			for i := 0; b.Loop(); i++ {
				s.Estimate(core.Int(keys[i%len(keys)]))
			}
		})
	}
}

func BenchmarkAddColumn(b *testing.B) {
	const rows, batchRows = 1 << 21, 1024
	keys := synthetic.Zipf(1, rows, 5_000_000, 1.1)
	texts := synthetic.Text(keys)
	for name, item := range map[string]func(int) core.Item{
		"integer": func(i int) core.Item { return core.Int(keys[i]) },
		"text":    func(i int) core.Item { return core.Text(texts[i]) },
	} {
		batches := make([]core.Column, rows/batchRows)
		for i := range rows {
			batches[i/batchRows].Append(item(i))
		}
		for _, method := range methods {
			b.Run(name+"/"+method.String(), func(b *testing.B) {
				s := must(countmin.New(countmin.Config{Method: method}))
				for i := 0; b.Loop(); i++ {
					succeed(s.AddColumn(&batches[i%len(batches)], nil))
				}
				b.ReportMetric(float64(b.Elapsed())/float64(s.Rows()), "ns/row")
			})
		}
	}
}
