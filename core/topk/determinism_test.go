package topk_test

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/freqsql/freqsql/accel"
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/topk"
	"github.com/freqsql/freqsql/internal/testkit/synthetic"
)

func addSingly(s *topk.Summary, rows []row) {
	for _, r := range rows {
		succeed(s.AddWeight(r.item, r.weight))
	}
}

func addInts(s *topk.Summary, rows []row) {
	var items []int64
	for _, r := range rows {
		items = append(items, r.item.Int())
	}
	succeed(s.AddInts(items))
}

func addStrings(s *topk.Summary, rows []row) {
	var items []string
	for _, r := range rows {
		items = append(items, r.item.Text())
	}
	succeed(s.AddStrings(items))
}

func TestStateDoesNotDependOnPathMethodOrBatches(t *testing.T) {
	// Not parallel: it switches the CPU path of the whole process.
	stream := func(skew float64, item func(int64) core.Item, weigh weigher) []row {
		return zipfRows(7, 8000, 20_000, skew, item, weigh)
	}
	nullsAndSpellings := func(key int64) core.Item {
		return [...]core.Item{{}, core.Real(float64(key % 900)), core.Int(key % 900), mixedItem(key)}[key%4]
	}
	rounded := func(r *rand.Rand) core.Number { return core.Float(r.NormFloat64()) }
	for name, c := range map[string]struct {
		rows  []row
		typed func(*topk.Summary, []row)
	}{
		"integers":     {stream(1.1, core.Int, one), addInts},
		"hot integers": {stream(2.5, core.Int, one), addInts},
		"flat text":    {stream(0, textItem, one), addStrings},
		"hot text":     {stream(2, textItem, one), addStrings},
		"mixed":        {stream(1.2, mixedItem, one), nil},
		"spelled":      {stream(1, nullsAndSpellings, one), nil},
		"signed":       {stream(1, nullsAndSpellings, signed), nil},
		"real":         {stream(1, mixedItem, rounded), nil},
		"ones after a real": {
			append([]row{{core.Int(1), core.Float(0.002)}, {core.Int(2), core.Float(1 << 53)}},
				stream(1, core.Int, one)...),
			nil,
		},
		"a real after whole": {append(stream(1, core.Int, signed), row{core.Int(1), core.Float(0.1)}), nil},
	} {
		t.Run(name, func(t *testing.T) {
			for _, capacity := range []int{20, 1100} {
				s := must(topk.New(topk.Config{K: 10, Capacity: capacity}))
				addSingly(s, c.rows)
				want := stateOf(s)
				for _, path := range accel.Paths() { // ends on the default
					succeed(accel.Use(path))
					for method, add := range []func(*topk.Summary, []row){addRows, c.typed} {
						for _, size := range []int{7, 333, len(c.rows)} {
							if add == nil {
								continue
							}
							s.Reset()
							for batch := range slices.Chunk(c.rows, size) {
								add(s, batch)
								if size > 100 {
									s.MaxError() // asking must change no later answer
								}
							}
							if !bytes.Equal(stateOf(s), want) {
								t.Errorf("capacity %d, %v, method %d, batches of %d: the state differs",
									capacity, path, method, size)
							}
						}
					}
				}
			}
		})
	}
}

func TestTopOfALongTailIsThatOfTheStoredState(t *testing.T) {
	t.Parallel()
	for _, skew := range []float64{0, 0.5, 0.8, 1.1} {
		s := must(topk.New(topk.Config{K: 20, Capacity: 600}))
		twin := s.Clone()
		for batch := range slices.Chunk(synthetic.Zipf(3, 150_000, 200_000, skew), 2900) {
			succeed(s.AddInts(batch))
			succeed(twin.AddInts(batch))
			stored := must(topk.Decode(stateOf(twin)))
			for _, k := range []int{1, 20} {
				if got, want := s.Top(k), stored.Top(k); !slices.Equal(got, want) {
					t.Fatalf("skew %v, k = %d, after %d rows:\n%v, want\n%v", skew, k, s.Rows(), got, want)
				}
			}
		}
	}
}
